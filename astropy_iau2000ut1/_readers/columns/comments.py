"""Comments and metadata that change the meaning of a table.

A comment may give the time scale of the epochs, the kind of UT1, the reference of the pole
offsets, or the number that stands for a missing value. Each such statement is applied or
refused, and never ignored. A comment that only may be such a statement gives a warning. An
entry of metadata is treated as the comment ``key = value``.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from ..._support.errors import EOPFormatError
from ..parsed import TIDE_FREE, ParsedSeries, Provenance
from ..text.lines import Line
from .names import UT1_ROLES, Heading, normalised_name

_LONGEST_COMMENT = 2_000  # characters
_MOST_COMMENTS = 20_000
_MOST_METADATA = 100_000  # values

# The patterns below apply to `Comment.words`.
_SCALE_OF_WORD = {"utc": "utc", "gmt": "utc", "ut": "utc", "z": "utc", "tai": "tai"}
_SCALE_OF_WORD |= {"tt": "tt", "tdt": "tt", "tdb": "tt"}  # TDB is within 2 ms of TT
_SCALES_IN_FULL = {
    "coordinated universal time": "utc",
    "universal time coordinated": "utc",
    "greenwich mean time": "utc",
    "universal time": "ut",
    "international atomic time": "tai",
    "terrestrial dynamical time": "tt",
    "terrestrial time": "tt",
    "barycentric dynamical time": "tdb",
}
_SCALE = r"(utc|gmt|tai|tt|tdt|tdb|tcg|tcb|gpst?|local|[cew]es?t|[cemp][sd]t)\b"
_DIFFERENCE = re.compile(
    r"\b(ut[12c]?[rs]?|tai|tt|gps) ?(-|minus) ?(utc|tai|ut1[rs]?)\b|\but1 ?(utc|tai)\b"
)
_ASSIGNED = r" ?(?:[:=]|is\b) ?"
_SCALE_SETTING = re.compile(
    r"(?:\b(?:time|epoch|date|mjd) ?(?:scale|sys|system|standard|argument|base"
    r"|reference)|^scale)(?: of (?:the )?\w+| used)?"
    rf"(?:{_ASSIGNED}| ?[-=]> ?| - )(?:in )?(?:the )?([a-z]\w*)"
)
# What a setting may name. Prose is searched only for the commoner ones in _SCALE.
_ANY_SCALE = re.compile(
    rf"{_SCALE}|ut[012]?[rs]?|z|et|teb|tcl|bd[st]|beidou|gst|gal(ileo)?|glo(nass)?t?"
    r"|qzss?t?|irn(ss)?t?|gnss|loran|lm?s?t|g[am]st|[abhijkn][sd]t|(ae|nz)[sd]t|msk|atomic"
    r"|ephemeris|dynamical|terrestrial|barycentric|sidereal|solar|civil"
)
_SCALE_IN_PROSE = re.compile(
    r"\b(?:(?:epoch|time|date|m?jd|timestamp|time ?tag)s?|(?:00?|12) ?h)"
    r"(?:[ :=(\[]+(?:are|is|in|all|given|expressed|refer|referred|to|the|at|on|column"
    r"|scale|system|values|use|uses))*[ :=(\[]+" + _SCALE
)
_EPOCHS_IN_UT1 = re.compile(
    r"\b(?:epoch|time|date|m?jd)s? (?:are |is )?(?:given )?in (ut1)\b"
)
_ZONE_SETTING = re.compile(
    r"\b(?:time ?zone|tz|utc offset)" + _ASSIGNED + r"(\S+(?: ?[-+]\d+)?)"
)
_ANY_ZONE = re.compile(
    r".*\d.*|\w{2,}/\w{2,}.*|(?!not\b)(\w{1,2}t|\w{2}[sd]t|msk|mes?z|local|eastern|central|mountain"
    r"|pacific)\b.*"
)
_ZONE_AFTER_UTC = re.compile(r" ?[-+] ?0?[1-9]")
_IS_UTC = re.compile(r"(etc/)?(utc?|gmt|z|none)?[-+0:., ]*")

_UT1_SETTING = re.compile(r"\but1 ?(?:type?|kind)" + _ASSIGNED + r"(ut\w*)")
_NEGATED = re.compile(
    r"\b(not|no|from|than|instead of|unlike|compared to|opposed to)"
    r" (the )?(ut1[rs]|tide.free)\b"
)
_MENTIONS_TIDE_FREE = re.compile(r"\bd?ut1[rs]\b")
_TIDE_FREE = re.compile(
    r"(^|[:=(\[,] ?|\b(is|are|as|in|to|holds?|contains?|gives?|lists?|uses?|using"
    r"|(series|values|table) of) )(the )?d?ut1[rs]\b(?! (is|was|are|has|can|differs)\b)"
    r"|\bd?ut1[rs] ?(-|minus)? ?(utc|tai|values|series|data|table)\b"
    r"|\bd?ut1[rs] (is|was|are) (used|given|listed|tabulated)"
    r"|\but1\b.{0,20}(tide.free|regulari[sz]ed)|(tide.free|regulari[sz]ed) ut1"
    r"|\b(without|no|minus|free of|excludes?|excluding|not include) (the )?zonal.tid"
    r"(?!\w* correct)"
    r"|zonal.tid\w*( terms| effects| variations)?[ :=]+((are|were|have been) )?"
    r"(removed|subtracted|excluded|not included|false|no\b)"
)
_TIDES_RESTORED = re.compile(
    r"\b(converted|transformed|changed|turned)\b.{0,30}\b(to|into) ut1\b"
    r"|\b(restored|(added|put) back|re.?added|re.?applied)\b"
)
# With one of these, the restoring has not been done, or is of other tides.
_NOT_RESTORED = re.compile(
    r"\b(not|never|no|be|if|unless|until|ocean|sub.?d\w+)\b|n t\b"
)
_SUBDAILY = r"(?:ocean.tid\w*|sub.?daily|sub.?diurnal|libration)(?: \w+)?"
_HAS_SUBDAILY_TERMS = re.compile(
    rf"(?<!not )\b(?:includes?|including) (?:the )?{_SUBDAILY}"
    rf"|(?<!no )\b{_SUBDAILY}[ :=]+(?:(?:are|were|is|already) )*(?:included|added|applied)"
)
_UT1_DEFINITION = re.compile(
    r"(\w+)(?: ?[(\[]\w+[)\]])?"
    + _ASSIGNED
    + r"(ut1|utc|tai) ?(?:-|minus) ?(ut1|utc|tai)\b"
)

_MODEL = r"(?:the )?(iau ?(?:1980|2000|2006)[ab]?)"
_MODEL_SETTING = re.compile(
    r"\boffsets? (?:model|reference)" + _ASSIGNED + r"(iau ?\w+|\w+)"
)
_MODEL_IN_PROSE = re.compile(
    r"(?:\bd[xy]\b|dpsi|deps|offset).{0,60}?"
    r"(?:w\.?r\.?t\.?|respect to|relative to|refer\w* to) " + _MODEL
)
_MODELS = {"iau2006": "IAU2006A", "iau2006a": "IAU2006A", "iau1980": "IAU1980"}
_MODELS |= {"iau2000": "IAU2000A", "iau2000a": "IAU2000A"}

_MISSING_VALUE = re.compile(
    r"\b(?:missing|fill|null|blank|no ?data|bad)\b[a-z ]{0,25}[:= ]+(-?9[9.]+0*)(?!\d)"
    r"|(?<![\d.])(-?9[9.]+0*) (?:= ?|means |marks |for |is )(?:a )?(?:missing|no data)"
)
_PREDICTIONS = re.compile(
    r"(?<!no )(?<!not )(?<!without )\b(predict|forecast|extrapolat)"
)
# The hyphen or dot in a key such as "time-scale" or "UT1.type".
_JOINED_KEY = re.compile(
    r"\b(time|epoch|date|mjd|utc|ut1|offsets?|missing|fill|null|no)[-.]"
    r"(?=scale|sys|standard|argument|base|ref|zone|tag|stamp|offset|typ|kind|model"
    r"|value|data)"
)
# Most comments have none of these, and need no closer look.
_KEYWORDS = re.compile(
    r"time|epoch|date|jd|scale|\d ?h\b|tz|ut[1c]|tid|sub|libration|offset|iau"
    r"|missing|fill|null|blank|no ?data|bad|predict|forecast|extrapolat"
    r"|restored|added|put back|applied",
    re.I,
)


@dataclass(frozen=True)
class Comment:
    """A comment, a title or an entry of metadata, with its line number if it has one."""

    text: str
    line: int | None = None

    @cached_property
    def words(self) -> str:
        """The text in lower case, without quotes, underscores and comment marks."""
        text = self.text[:_LONGEST_COMMENT].lower().replace("\u2212", "-")
        text = text.replace("ψ", "psi").replace("ε", "eps")
        text = " ".join(re.sub(r"""["'_;]""", " ", text).split()).lstrip("#%!/*$\\ ")
        text = _JOINED_KEY.sub(r"\1 ", text)
        # A spreadsheet saves a key and its value as two cells.
        text = re.sub(
            r"^([a-z1 ]+(?:scale|system|type|zone|model)) ?[:=]?[, ]+(?=\w+[, ]*$)",
            r"\1 = ",
            text,
        )
        for in_full, scale in _SCALES_IN_FULL.items():
            text = text.replace(in_full, scale)
        return text

    @property
    def quoted(self) -> str:
        return repr(" ".join(self.text[:200].split())[:80])

    def error(self, provenance: Provenance, cause: str, remedy: str) -> EOPFormatError:
        """``cause`` continues a sentence whose subject is this comment."""
        return provenance.error_at_line(self.line, f"{self.quoted} {cause}", remedy)


def comments_from_lines(lines: Iterable[Line]) -> list[Comment]:
    """The distinct lines that may hold a statement, each at its first place."""
    first_lines: dict[str, int] = {}
    for line in lines:
        first_lines.setdefault(line.text, line.number)
    return [Comment(*each) for each in first_lines.items() if _KEYWORDS.search(each[0])]


def check_comment_count(comments: Sequence[Comment], provenance: Provenance) -> None:
    if len(comments) > _MOST_COMMENTS:
        raise provenance.error(
            f"there are over {_MOST_COMMENTS:,} comments to interpret, which is the limit",
            "Remove the comments or the metadata",
        )


def comments_from_metadata(meta: Mapping[str, object]) -> Iterator[Comment]:
    """Each value of a table's ``meta``, however deeply nested, with its key."""
    pending: list[tuple[str, object]] = [("", meta)]
    for _ in range(_MOST_METADATA):
        if not pending:
            return
        key, value = pending.pop()
        if isinstance(value, Mapping):
            # IPAC's keywords are held as {name: {"value": ...}}.
            pending += [(key if k == "value" else str(k), v) for k, v in value.items()]
        elif isinstance(value, list | tuple):
            pending += [(key, each) for each in value[:_MOST_METADATA]]
        elif isinstance(value, str | bytes | int | float):
            text = value.decode("latin-1") if isinstance(value, bytes) else str(value)
            is_prose = key.lower() in ("comment", "comments", "history", "description")
            for line in text.splitlines():
                comment = Comment(line if is_prose else f"{key} = {line}")
                if _KEYWORDS.search(comment.text):
                    yield comment


def _scales_in(comment: Comment, *, in_prose: bool) -> list[str]:
    """The words that a comment gives as the time scale or zone of the epochs."""
    words = comment.words
    found = [
        zone
        for zone in _ZONE_SETTING.findall(words)
        if _ANY_ZONE.fullmatch(zone) and not _is_utc(zone)
    ]
    words = _DIFFERENCE.sub("?", words)
    patterns = [
        _SCALE_SETTING,
        *([_SCALE_IN_PROSE, _EPOCHS_IN_UT1] if in_prose else []),
    ]
    for pattern in patterns:
        for match in pattern.finditer(words):
            # The key "scale" alone may be about something else.
            is_bare = match[0].startswith("scale")
            if not re.fullmatch(_SCALE if is_bare else _ANY_SCALE, match[1]):
                continue
            has_zone = _ZONE_AFTER_UTC.match(words, match.end())
            is_local = has_zone and match[1] in ("utc", "gmt")
            found.append("local time" if is_local else match[1])
    return [_SCALE_OF_WORD.get(word, word) for word in found]


def _is_utc(zone: str) -> bool:
    return _IS_UTC.fullmatch(zone) is not None


def _has_unknown_setting(comment: Comment) -> bool:
    """Whether a time scale, zone or model is set to a word that names none."""
    words = _DIFFERENCE.sub("?", comment.words)
    return (
        any(
            not match[0].startswith("scale") and not _ANY_SCALE.fullmatch(match[1])
            for match in _SCALE_SETTING.finditer(words)
        )
        or any(
            not _is_utc(zone) and not _ANY_ZONE.fullmatch(zone)
            for zone in _ZONE_SETTING.findall(words)
        )
        or any(
            name != "none" and not _is_model_name(name)
            for name in _MODEL_SETTING.findall(words)
        )
    )


def _is_model_name(word: str) -> bool:
    return word.startswith("iau") or any(map(str.isdigit, word))


def stated_scale(
    comments: Iterable[Comment], of_columns: set[str], provenance: Provenance
) -> str | None:
    """The time scale that comments give to the epochs, unless the columns name theirs.

    ``of_columns`` are the scales that the columns name. A comment must not contradict them.
    """
    stated: dict[str, Comment] = {}
    for comment in comments:
        # In FITS and VOTable, TIMESYS is a default that a column may override.
        if not (of_columns and comment.words.startswith("timesys")):
            for scale in _scales_in(comment, in_prose=True):
                stated.setdefault(scale, comment)
    if not stated or not of_columns.isdisjoint(stated):
        return None
    for scale, comment in stated.items():
        if of_columns and _SCALE_OF_WORD.get(scale, scale) not in of_columns:
            raise comment.error(
                provenance,
                f"contradicts the columns, which put the epochs in {min(of_columns).upper()}",
                "Correct the comment or the columns",
            )
        if scale not in _SCALE_OF_WORD:
            raise comment.error(
                provenance,
                f"puts the epochs in {scale.upper()}, and only UTC, TAI and TT are read",
                "Convert the epochs to one of those, and correct the comment",
            )
    (scale, first), *others = stated.items()
    if others:
        raise others[0][1].error(
            provenance,
            f"puts the epochs in {others[0][0].upper()}, but {first.quoted} puts them in "
            f"{scale.upper()}",
            "Name the scale in the column, as in mjd_tai, or remove the wrong comment",
        )
    return scale


def _tide_free_error(comment: Comment, provenance: Provenance) -> EOPFormatError:
    cause, remedy = TIDE_FREE
    return comment.error(
        provenance,
        f"shows that {cause}",
        f"{remedy}; if this is one, remove the comment",
    )


def _check_ut1_setting(comment: Comment, provenance: Provenance) -> None:
    for kind in _UT1_SETTING.findall(comment.words):
        if kind.startswith(("ut1r", "ut1s")):
            raise _tide_free_error(comment, provenance)
        if kind not in ("ut", "ut1", "ut1utc", "ut1tai"):
            raise comment.error(
                provenance, f"shows that the series is of {kind.upper()}", TIDE_FREE[1]
            )


def _restores_tides(comment: Comment) -> bool:
    words = comment.words
    return bool(_TIDES_RESTORED.search(words) and not _NOT_RESTORED.search(words))


def _check_zonal_tides(
    comments: Sequence[Comment], provenance: Provenance
) -> list[str]:
    """Refuse a statement that the series is of UT1R. Return a warning for a mere mention."""
    warnings = []
    for comment, following in zip_longest(comments, comments[1:]):
        words = _NEGATED.sub("", comment.words)
        is_stated = _TIDE_FREE.search(words)
        if not (is_stated or _MENTIONS_TIDE_FREE.search(words)) or _restores_tides(
            comment
        ):
            continue
        # The sentence may go on in the next line, and restore the tides there.
        if is_stated and not (following and _restores_tides(following)):
            raise _tide_free_error(comment, provenance)
        warnings.append(
            f"{comment.quoted} mentions UT1 without its zonal tides, but the series is "
            "read as UT1 itself. If that is right, remove the comment; if not, use a "
            "series of UT1"
        )
    return warnings[:1]


def check_kind_of_ut1(
    comments: Sequence[Comment],
    headings: Mapping[str, Heading],
    has_tide_free_column: bool,
    provenance: Provenance,
) -> list[str]:
    """Refuse a table whose UT1, by a comment, is not what the column's name means.

    Returns warnings for the comments that leave it in doubt.
    """
    roles = {h.key: h.role for h in headings.values() if h.role in UT1_ROLES}
    for comment in comments:
        _check_ut1_setting(comment, provenance)
        words = comment.words
        for name, first, second in _UT1_DEFINITION.findall(
            words.replace("ut1 utc", "ut1utc")
        ):
            role = roles.get(normalised_name(name))
            if role and "ut1" in (first, second) and role != f"{first}_{second}":
                meaning = role.upper().replace("_", "-")
                stated = f"{first}-{second}".upper()
                raise comment.error(
                    provenance,
                    f"contradicts the column's name, which means {meaning}",
                    f"Name the column {stated}, or correct the comment",
                )
    # Beside a column of UT1R, which is not used, a comment on UT1R describes that.
    return [] if has_tide_free_column else _check_zonal_tides(comments, provenance)


def stated_offsets_models(
    comments: Iterable[Comment], has_dx: bool, provenance: Provenance
) -> set[str]:
    """The models that comments give as the reference of dX and dY, or else of dψ and dε.

    The usual reference, IAU 2000A for dX and IAU 1980 for dψ, is left out.
    """
    models = set()
    for comment in comments:
        words = comment.words
        settings = list(filter(_is_model_name, _MODEL_SETTING.findall(words)))
        for name in settings + _MODEL_IN_PROSE.findall(words):
            if (model := _MODELS.get(name.replace(" ", ""))) is None:
                raise comment.error(
                    provenance,
                    "refers the offsets to a model that a comment cannot set",
                    "Remove the comment, and give the model as the option offsets_model",
                )
            is_usual = model == "IAU1980" or (model == "IAU2000A" and has_dx)
            is_of_other_pair = ("dpsi" in words, "dx" in words) == (has_dx, not has_dx)
            if not is_usual and not is_of_other_pair:
                models.add(model)
    return models


def stated_missing_values(comments: Iterable[Comment]) -> list[float]:
    """The numbers, such as -999, that comments declare to stand for no value."""
    numbers = (
        "".join(each) for c in comments for each in _MISSING_VALUE.findall(c.words)
    )
    return [float(n.rstrip(".")) for n in numbers if n.rstrip(".").count(".") <= 1]


def comment_warnings(comments: Sequence[Comment], has_flags: bool) -> list[str]:
    """Warnings for the statements that only the user can act on."""
    messages = []
    if found := next(filter(_has_unknown_setting, comments), None):
        messages.append(
            f"{found.quoted} names no known time scale, zone or model, and is ignored. "
            "Write one there, as in 'time scale: UTC', or remove the comment"
        )
    if found := next(
        (c for c in comments if _HAS_SUBDAILY_TERMS.search(c.words)), None
    ):
        messages.append(
            f"{found.quoted} shows that the values have sub-daily terms. Unless "
            "ocean_tides and libration are turned off, those terms are added a second time"
        )
    found = next((c for c in comments if _PREDICTIONS.search(c.words)), None)
    if found and not has_flags:
        messages.append(
            f"{found.quoted} mentions predictions, but no column marks them, so they "
            "count as observed. Add a column predicted"
        )
    return messages


def check_comments_agree(
    lines: Iterable[Line],
    found: Sequence[ParsedSeries],
    format_name: str,
    provenance: Provenance,
) -> None:
    """Refuse a setting, such as ``time scale: TAI``, that a published format contradicts.

    The prose of these files is not searched, since it mentions several time scales.
    """
    scales = {series.scale for series in found}
    comments = comments_from_lines(lines)
    check_comment_count(comments, provenance)
    for comment in comments:
        _check_ut1_setting(comment, provenance)
        if not scales.issuperset(_scales_in(comment, in_prose=False)):
            raise comment.error(
                provenance,
                f"contradicts the format, {format_name}, whose epochs are read as "
                f"{min(scales).upper()}",
                "Remove the comment if it is wrong. If it is right, write the data as a "
                "table with named columns",
            )
