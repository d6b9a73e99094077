"""Pictures of a right hand making each gesture, as SVG on a 100 × 100 canvas.

A hand is built from thick round strokes. Shapes in one layer share an outline; later layers lie on top.
"""

import math

_SKIN, _SHADE, _LINE, _POD = "#f3ede4", "#cfc5b7", "#2a303c", "#59647a"

MOVING = "everyday movement"
WEARING_SIZE = (204, 96)

Shape = tuple[str, float]  # path data, filled if closed, and the stroke's width


def _stroke(path: str, width: float, colour: str) -> str:
    fill = colour if path.endswith("Z") else "none"
    return f'<path d="{path}" stroke="{colour}" stroke-width="{width}" fill="{fill}"/>'


def _layer(*shapes: Shape, colour: str = _SKIN) -> str:
    outline = "".join(_stroke(path, width + 2.2, _LINE) for path, width in shapes)
    return outline + "".join(_stroke(path, width, colour) for path, width in shapes)


def _moved(transform: str, picture: str) -> str:
    return f'<g transform="{transform}">{picture}</g>'


def _arrow(start: tuple[float, float], bend: tuple[float, float], tip: tuple[float, float]) -> str:
    angle = math.degrees(math.atan2(tip[1] - bend[1], tip[0] - bend[0]))
    shaft = _stroke(f"M{start[0]} {start[1]}Q{bend[0]} {bend[1]} {tip[0]} {tip[1]}", 3.2, "currentColor")
    head = _stroke("M5 0L-3 -4.5L-3 4.5Z", 1.5, "currentColor")
    return shaft + _moved(f"translate({tip[0]} {tip[1]}) rotate({angle:.0f})", head)


# The forearm stands upright with the wrist at (50, 70). The band sits near the elbow, out of the picture.
_FOREARM = ("M43 70L57 70L59.5 95L40.5 95Z", 5)


def _on_arm(hand: str, turn: float = 0) -> str:
    """The hand, bent at the wrist. The forearm is drawn again on top to erase the outline between them."""
    seam = _stroke("M50 69L50 70", 18, _SKIN) + _stroke(*_FOREARM, _SKIN)
    return _layer(_FOREARM) + _moved(f"rotate({turn} 50 69)", hand) + seam


# Seen from the back or the palm, with the thumb on the left.
_PALM = ("M38.5 43L50 40.5L62 44.5L62 58Q61 66 56 69L44 69Q38 64 38 56Z", 6)
_TIPS_TOGETHER = ((38.7, 18), (46.6, 13.5), (54.4, 16.5), (61.8, 25))
_KNUCKLES = (39, 46.7, 54.3, 61.6)


def _flat_hand(tips: tuple[tuple[float, float], ...], thumb: str) -> str:
    fingers = [(f"M{x} 45L{tip[0]} {tip[1]}", 6.8) for x, tip in zip(_KNUCKLES, tips, strict=True)]
    return _layer(_PALM, *fingers, (thumb, 8), ("M45 65L36 57", 11))


_FLAT = _flat_hand(_TIPS_TOGETHER, "M40 62Q31 55 27.5 43")
_BACK = _FLAT + "".join(_stroke(f"M{x} {y - 0.3}L{x} {y + 1.5}", 3.8, _SHADE) for x, y in _TIPS_TOGETHER)
_LINES = _stroke("M39 49Q48 52 48 61M41 46.5Q51 49 59 55M49 45Q56 49 62 48.5", 1.2, "#9d9384")
_SPREAD = _flat_hand(((28, 18), (44, 10), (60.5, 13), (75, 27)), "M40 62Q29 58 20 48")


def _curled(*raised: str) -> str:
    """A fist seen from the palm; `raised` are the paths of fingers that stand up instead, from the index on."""
    block = _layer(("M37 38L64 40L64 57Q62 66 56 69L44 69Q35 64 35 54Z", 7), *((path, 8.2) for path in raised))
    folded = ("M36.5 35L38 46", "M45.7 33L46.5 47", "M55 34L55 48", "M64 37L63.3 49")[len(raised) :]
    thumb = _layer(("M39 62Q27 51 34 49.5L48 50.5", 8.6)) + _stroke("M36 55L42 62L44 64Z", 9.5, _SKIN)
    return block + "".join(_layer((path, 8.2)) for path in folded) + thumb


# Seen from the thumb's side, with the palm facing right.
_EDGE = ("M44 69L45.2 45L48 45L56 59L56 69Z", 5)


def _side_hand(fingers: tuple[str, ...], thumb: str) -> str:
    near, *far = fingers
    behind = "".join(_layer((path, 7), colour=_SHADE) for path in reversed(far))
    return behind + _layer(_EDGE, (near, 7.6), (thumb, 7.6), ("M52 65L57 57", 11))


_STRAIGHT = _side_hand(
    ("M46.5 46Q45.5 32 47 19", "M48 46Q49.5 30 52 17.5", "M50 52Q53 36 57 24"), "M56 60Q64 53 66.5 42"
)
_LOOSE = _side_hand(("M46.5 46Q45 32 56 23", "M48 46Q50 33 62 28", "M50 52Q53 38 66 34.5"), "M56 60Q64 55 66 45")
_PINCH = _side_hand(
    ("M46.5 46Q48 30 60 30Q69 31 72 41", "M46 46Q46 26 60 15", "M45 46Q41 28 48 13", "M45 48Q38 36 37 22"),
    "M56 61Q68 58 72 48",
)
_THUMB_UP = _layer(
    ("M12 54L32 54L32 70L12 72Z", 5), ("M32 52L46 43L62 46L62 76L44 76L32 70Z", 7), ("M42 50Q52 36 52 20", 11)
) + "".join(_layer((f"M58 {y}L{x} {y}", 8.6)) for x, y in ((70, 75), (73, 65.5), (75, 56), (74, 46.5)))
_TAP = _side_hand(
    ("M46.5 46Q45 28 54 15", "M48 47Q52 32 63 33Q70 35 72 42", "M45 46Q40 30 43 17"), "M56 61Q68 58 72 48"
)
_SNAP = _layer(("M50 54Q60 42 63 53", 7), colour=_SHADE) + _side_hand(
    ("M46.5 46Q47 28 57 16", "M48 48Q54 33 68 34"), "M56 60Q66 52 68 36"
)
_GUN = _layer(
    ("M8 54L28 54L28 70L8 72Z", 5),
    ("M28 52L40 44L54 44L54 76L40 76L28 70Z", 7),
    ("M38 50Q43 38 41 22", 10.5),
    ("M52 45L88 45", 8.6),
) + "".join(_layer((f"M51 {y}L{x} {y}", 8.6)) for x, y in ((62, 75), (65, 65.5), (67, 56)))


def _sparks(x: float, y: float, angles: tuple[int, ...]) -> str:
    ray = _stroke("M10 0L17 0", 2.6, "currentColor")
    return "".join(_moved(f"translate({x} {y}) rotate({angle})", ray) for angle in angles)


def _lying(hand: str, turn: float, y: float) -> str:
    """With the forearm level, coming from the left at height `y`, and the palm down."""
    return _moved(f"translate(103 {y - 50}) rotate(90)", _on_arm(hand, turn))


def _figure(arm: str) -> str:
    """Someone seen from the side, with the arm along this path from the shoulder."""
    return _layer(("M36 17L36 18", 20), ("M36 42L36 92", 18), colour=_SHADE) + _layer((f"M38 40{arm}", 9))


_MIRROR = "translate(100 0) scale(-1 1)"
_TWICE = _stroke("M70 72L77 80M77 72L70 80M83 69Q86 63 91 66Q94 70 90 74L83 81L93 81", 2.6, "currentColor")

_PICTURES = {
    "rest": _moved("translate(5 0)", _lying(_LOOSE, 4, 44)) + _stroke("M8 69L92 69", 2.5, "currentColor"),
    "fist": _moved("translate(-12 -25) scale(1.25)", _on_arm(_curled())),
    "open": _on_arm(_SPREAD + _LINES),
    "flexion": _moved("translate(6 0)", _lying(_STRAIGHT, 58, 28)) + _arrow((84, 24), (94, 48), (82, 70)),
    "extension": _moved("translate(6 0)", _lying(_STRAIGHT, -62, 72)) + _arrow((86, 74), (97, 50), (85, 28)),
    "radial": _moved("translate(8 0)", _on_arm(_BACK, -27)) + _arrow((82, 24), (70, 7), (50, 7)),
    "ulnar": _moved("translate(-10 0)", _on_arm(_BACK, 33)) + _arrow((16, 24), (28, 7), (48, 7)),
    "pronation": _on_arm(_BACK) + _arrow((76, 66), (56, 90), (24, 69)),
    "supination": _moved(_MIRROR, _on_arm(_FLAT + _LINES) + _arrow((76, 66), (56, 90), (24, 69))),
    MOVING: _moved("rotate(10 50 95)", _on_arm(_LOOSE, -14))
    + _arrow((28, 34), (18, 36), (10, 46))
    + _arrow((74, 40), (84, 44), (90, 55)),
    "arm raised": _figure("L62 35L84 24") + _arrow((80, 66), (86, 56), (86, 42)),
    "arm lowered": _figure("L48 62L52 88") + _arrow((76, 48), (78, 62), (72, 78)),
    "point": _on_arm(_curled("M37 40L36 8")),
    "peace": _on_arm(_curled("M38 40L30 10", "M47 40L51 8")),
    "pinch": _moved("translate(-4 0)", _on_arm(_PINCH)),
    "thumbs up": _moved("translate(6 0)", _THUMB_UP),
    "double tap": _moved("translate(-10 0)", _on_arm(_TAP) + _sparks(73, 45, (-40, 0, 40))) + _TWICE,
    "snap": _moved("translate(-8 0)", _on_arm(_SNAP) + _sparks(70, 33, (-75, -35, 5, 45))),
    "finger gun": _GUN + _arrow((50, 16), (62, 18), (64, 30)),
    "swipe left": _moved("translate(24 0) rotate(-16 50 95)", _on_arm(_BACK)) + _arrow((50, 70), (26, 68), (9, 52)),
    "swipe right": _moved("translate(-24 0) rotate(16 50 95)", _on_arm(_BACK)) + _arrow((50, 70), (74, 68), (91, 52)),
    "swipe up": _figure("L46 62L72 48") + _arrow((82, 80), (96, 54), (82, 24)),
    "swipe down": _figure("L46 62L70 76") + _arrow((82, 28), (96, 56), (82, 84)),
    "circle": _moved("translate(20 22) scale(0.6)", _on_arm(_BACK))
    + _stroke("M42 91A42 42 0 1 1 89 65", 3.2, "currentColor")
    + _arrow((89, 65), (84, 79), (70, 87)),
    "punch": _moved("translate(-14 0)", _figure("L62 42L88 40") + _layer(("M90 40L93 40", 14)))
    + _arrow((50, 60), (68, 60), (86, 60))
    + _sparks(84, 40, (-40, 0, 40)),
}
_OTHER_NAMES = {
    "wave in": "flexion",
    "wave out": "extension",
    "fingers spread": "open",
    "spread": "open",
    "paper": "open",
    "hand open": "open",
    "rock": "fist",
    "hand close": "fist",
    "scissors": "peace",
    "doubletap": "double tap",
    "finger snap": "snap",
    "thumb up": "thumbs up",
    "wrist flexion": "flexion",
    "wrist extension": "extension",
    "radial deviation": "radial",
    "ulnar deviation": "ulnar",
}


def plain_name(gesture: str) -> str:
    """The name that a gesture goes by here: "flexion" for "Wave_In"."""
    name = gesture.casefold().replace("_", " ").replace("-", " ")
    return _OTHER_NAMES.get(name, name)


def hand_svg(gesture: str, accent: str) -> str | None:
    """The picture with its arrows in `accent`, or None for a gesture that has none."""
    picture = _PICTURES.get(plain_name(gesture))
    return None if picture is None else _svg(picture, accent, 100, 100)


def wearing_svg(accent: str, ink: str) -> str:
    """A right arm from above, palm down, with the band on it as it should be worn. The canvas is WEARING_SIZE."""
    arm = _layer(("M8 38Q40 30 70 34Q105 39 138 44L138 58Q105 63 70 68Q40 72 8 64Z", 5))
    hand = _moved("translate(207 1) rotate(90)", _BACK + _stroke("M50 69L50 74", 18.5, _SKIN))
    pods = "".join(
        f'<rect x="40" y="{y}" width="24" height="{height}" rx="3" fill="{_POD}" stroke="{_LINE}" stroke-width="1"/>'
        for y, height in ((27, 5), (33, 9), (43.5, 15), (60, 9), (70, 5))
    )
    straps = _stroke("M44 30L44 72M60 30L60 72", 2.5, _LINE)
    logo_and_light = _stroke("M47 47.5L51 49L47 51L51 53L47 54.5", 1.6, "currentColor") + _stroke(
        "M60.5 47.5L60.5 54.5", 2.2, "currentColor"
    )
    pointers = _stroke("M48 45L40 19M63 54L84 80", 0.9, "currentColor")
    words = "".join(
        f'<text x="{x}" y="{y}" font-size="8.5" font-family="sans-serif" fill="{ink}">{text}</text>'
        for x, y, text in (
            (6, 14, "Logo up, on the thickest part"),
            (70, 90, "Status light toward the hand"),
            (6, 84, "Right arm"),
            (143, 14, "Palm down"),
        )
    )
    return _svg(arm + hand + straps + pods + logo_and_light + pointers + words, accent, *WEARING_SIZE)


def _svg(picture: str, accent: str, width: int, height: int) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">'
        f'<g stroke-linecap="round" stroke-linejoin="round">{picture.replace("currentColor", accent)}</g></svg>'
    )
