"""A small file cannot ask for unbounded time or memory."""

import gzip
import io

import numpy as np
import pytest

from astropy_iau2000ut1._readers.text import xml

from . import files, products
from .files import assert_holds_the_days


def _in_xml(body):
    return f'<EOP xmlns="http://www.iers.org/2003/schema/iers">{body}</EOP>'


def test_a_gzip_that_expands_too_far(refusal):
    packed = gzip.compress(_in_xml("<a/>" * 2_000_000).encode())
    assert "limit of 100 times its packed size" in refusal(packed)
    assert "limit of 100 times its packed size" in refusal(gzip.compress(packed))


def test_gzip_streams_in_a_row(read, refusal):
    text = files.text("finals").encode()
    first, second = gzip.compress(text[:999]), gzip.compress(text[999:])
    assert_holds_the_days(read(first + bytes(20_000) + second + bytes(3)))
    assert "over 50,000 gzip streams" in refusal(gzip.compress(b"") * 50_001)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda: "<a/>" * xml.MOST_ELEMENTS, "over 3,000,000 elements"),
        (lambda: "<a>" * 10_001, "over 10,000 elements in its header or in one row"),
        (
            lambda: "<!---->" * 10_001,
            "over 10,000 elements in its header or in one row",
        ),
        (lambda: "<timeSeries/>" * 3, "the row is empty"),
        (
            lambda: "".join(f"<timeSeries><a{i}/></timeSeries>" for i in range(101)),
            "over 100 kinds of element",
        ),
    ],
)
def test_xml(refusal, body, cause):
    assert cause in refusal(_in_xml(body()))


def test_a_default_attribute_is_not_expanded(refusal):
    doctype = '<!DOCTYPE EOP [<!ATTLIST a b CDATA "long">]>'
    assert "never expanded" in refusal(doctype + _in_xml("<a/>"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<TABLE>", '<TABLE nrows="900000000">', "5,000,000 rows"),
        ('name="xp"', 'name="xp" arraysize="9000x9000"', "256 MB"),
        ("<TABLE>", "<TABLE>" + '<FIELD name="a" datatype="int"/>' * 1000, "columns"),
    ],
    ids=["rows", "cells", "columns"],
)
def test_the_declared_size_of_a_votable(refusal, old, new, cause):
    assert cause in refusal(files.text("votable").replace(old, new))


def test_fits(refusal):
    content = files.written("fits")
    rows = b"NAXIS2  = %20d"
    assert "5,000,000 rows" in refusal(
        content.replace(rows % files.COUNT, rows % 10**10)
    )
    assert "over 1,000 blocks" in refusal(content + content[2880:] * 1000)


def test_hdf5_whose_rows_take_no_room(refusal):
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.create_dataset("eop", (10**10,), np.dtype([("mjd", "f8")]), chunks=(100,))
    assert "5,000,000 rows" in refusal(stream.getvalue())


def test_parquet_whose_rows_take_no_room(refusal):
    parquet, stream = pytest.importorskip("pyarrow.parquet"), io.BytesIO()
    table = pytest.importorskip("pyarrow").table({"mjd": np.zeros(5_000_001, "i1")})
    parquet.write_table(table, stream)
    assert "5,000,000 rows" in refusal(stream.getvalue())


@pytest.mark.slow
def test_the_header_of_ecsv(refusal):
    def with_meta(lines):
        meta = "".join(f"#   {line}\n" for line in lines)
        return files.text("ecsv").replace("# schema", f"# meta:\n{meta}# schema")

    nested = [f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(12)]
    assert "aliases expand" in refusal(with_meta(["a0: &a0 [x]", *nested]))
    assert "aliases expand" in refusal(with_meta(["loop: &loop [*loop]"]))
    assert "250,000 characters" in refusal(with_meta(["a: b"] * 40_000))


def test_too_many_tables_or_comments(refusal):
    assert "5,000 tables" in refusal(
        products.text("eop_mod")[:90].rstrip() + "\nEOP-MOD Ver 2.0" * 5000
    )
    comments = "".join(f"# time {number}\n" for number in range(20_001))
    assert "20,000 comments" in refusal(files.text("own_csv") + comments)
