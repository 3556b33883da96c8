"""The models: precession, nutation, and the origins of right ascension on the equator.

Three papers are cited throughout:

- Capitaine et al. 2000: Capitaine, Guinot & McCarthy, on the CEO and UT1.
- Capitaine et al. 2003: Capitaine, Wallace & McCarthy, on the IAU 2000 definition of UT1.
- Capitaine et al. 2005: Capitaine, Wallace & Chapront, on improving the IAU 2000 precession.

"Fukushima 2003" with an equation number is his paper on UT1, GAST and the ERA. The time
``t`` is in Julian centuries of TT from J2000, and angles are in radians unless noted.
"""
