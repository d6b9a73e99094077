"""Colours, type and the style sheet."""

import zlib
from functools import lru_cache

from pyqtgraph.Qt import QtGui, QtWidgets

from myolive.recording import REST
from myolive.ui.parts.hands import plain_name

BACKGROUND, CARD, RAISED, BORDER = "#11151c", "#1b212b", "#29313f", "#3a4456"
CHOSEN, NOTICE = "#24465e", "#1d3344"
TEXT, MUTED, TRACE = "#eef1f6", "#9aa6b8", "#c4d3e8"
# Okabe and Ito's colour-blind-safe set, with the blue lightened for a dark ground. A word or a shape always
# repeats what a colour says.
ACCENT, WARNING, GOOD, BAD = "#56b4e9", "#e69f00", "#1fbf92", "#f07428"
_GESTURE_COLOURS = {
    "fist": WARNING,
    "open": ACCENT,
    "flexion": GOOD,
    "extension": "#f0e442",
    "double tap": "#cc79a7",
    "radial": BAD,
    "ulnar": "#7396f5",
    "pronation": "#d9d9d9",
    "supination": "#b79df7",
    "point": "#a6d854",
    "peace": "#6fe3e1",
    "pinch": "#ff9d9d",
    "thumbs up": "#d2b48c",
    "snap": "#b5f0c4",
    "finger gun": "#ff7ae0",
}

_FAMILIES = ["Inter", "Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans"]

_STYLE = f"""
QFrame[role="card"] {{ background: {CARD}; border-radius: 10px; }}
QFrame[role="notice"] {{ background: {NOTICE}; border-radius: 8px; }}
QFrame[role="problem"] {{ background: #4a2c16; border-radius: 8px; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="caption"] {{ color: {MUTED}; font-size: 12px; font-weight: 600; }}
QLabel[role="key"] {{ color: {ACCENT}; font-weight: 600; }}
QLabel[role="lead"] {{ color: {MUTED}; font-size: 16px; }}
QLabel[role="heading"] {{ font-size: 17px; font-weight: 600; }}
QLabel[role="title"] {{ font-size: 28px; font-weight: 600; }}
QLabel[role="figure"] {{ color: {ACCENT}; font-size: 72px; font-weight: 600; }}
QLabel[role="good"] {{ color: {GOOD}; font-size: 15px; }}
QLabel[role="warning"] {{ color: {WARNING}; font-size: 15px; }}
QLabel[role="caution"] {{ color: {WARNING}; }}
QLabel[role="badge"] {{ background: {WARNING}; color: {BACKGROUND}; border-radius: 4px; padding: 3px 7px;
    font-size: 11px; font-weight: 700; }}
QPushButton {{ background: {RAISED}; border: 2px solid {RAISED}; border-radius: 6px; padding: 5px 9px; outline: 0; }}
QPushButton:hover {{ background: {BORDER}; border-color: {BORDER}; }}
QPushButton:checked {{ background: {CHOSEN}; border-color: {ACCENT}; }}
QPushButton::menu-indicator {{ width: 0; }}
QPushButton[role="primary"] {{ background: {ACCENT}; border-color: {ACCENT}; color: {BACKGROUND}; font-weight: 600; }}
QPushButton[role="primary"]:hover {{ background: #84c9f0; }}
QPushButton[role="small"] {{ padding: 1px 8px; font-size: 12px; }}
QPushButton[role="locked"] {{ padding: 1px 8px; font-size: 12px; font-weight: 600; background: {WARNING};
    border-color: {WARNING}; color: {BACKGROUND}; }}
QPushButton[role="record"]:checked {{ background: {BAD}; border-color: {BAD}; color: {BACKGROUND}; }}
QPushButton:focus {{ border-color: {TEXT}; }}
QPushButton[role="primary"]:focus {{ background: #17618f; border-color: {TEXT}; color: {TEXT}; }}
QPushButton:disabled {{ background: {CARD}; border-color: {RAISED}; color: #667185; }}
QToolButton {{ background: {RAISED}; border: 2px solid {RAISED}; border-radius: 8px; padding: 4px; }}
QToolButton:hover {{ background: {BORDER}; }}
QToolButton:checked, QToolButton:pressed {{ background: {CHOSEN}; border-color: {ACCENT}; }}
QToolButton:focus {{ border-color: {TEXT}; }}
QLineEdit {{ background: {BACKGROUND}; border: 1px solid {BORDER}; border-radius: 6px; padding: 6px 8px; }}
QLineEdit:focus {{ border-color: {ACCENT}; }}
QLineEdit:disabled {{ color: {MUTED}; border-color: {RAISED}; }}
QComboBox {{ background: {RAISED}; border: 1px solid {RAISED}; border-radius: 6px; padding: 6px 22px 6px 10px; }}
QComboBox:hover {{ background: {BORDER}; }}
QComboBox:focus {{ border-color: {TEXT}; }}
QComboBox:disabled {{ background: {CARD}; color: #667185; }}
QComboBox QAbstractItemView {{ background: {RAISED}; border: 1px solid {MUTED}; padding: 3px; outline: 0; }}
QComboBox::drop-down {{ border: 0; }}
QCheckBox::indicator {{ width: 14px; height: 14px; border: 2px solid {MUTED}; border-radius: 4px; }}
QCheckBox::indicator:checked {{ background: {ACCENT}; border-color: {ACCENT}; }}
QCheckBox::indicator:focus {{ border-color: {TEXT}; }}
QCheckBox:disabled {{ color: #667185; }}
QCheckBox::indicator:disabled {{ border-color: {BORDER}; }}
QCheckBox::indicator:checked:disabled {{ background: {BORDER}; }}
QDialog {{ background: {CARD}; border: 1px solid {BORDER}; }}
QListWidget {{ background: {CARD}; border: 0; outline: 0; }}
QDialog QListWidget {{ background: {BACKGROUND}; border-radius: 6px; }}
QDialog QListWidget::item {{ padding: 6px; border: 0; }}
QListWidget::item:selected {{ background: {CHOSEN}; color: {TEXT}; }}
QMenu {{ background: {RAISED}; border: 1px solid {BORDER}; padding: 4px; }}
QMenu::item {{ padding: 6px 24px 6px 12px; }}
QMenu::item:selected {{ background: {CHOSEN}; }}
QMenu::item:disabled {{ color: #667185; }}
QMenu::indicator {{ width: 8px; height: 8px; left: 6px; border: 1px solid {MUTED}; border-radius: 5px; }}
QMenu::indicator:checked {{ background: {ACCENT}; border-color: {ACCENT}; }}
QMenu::separator {{ height: 1px; background: {BORDER}; margin: 4px; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; background: {BORDER}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {ACCENT}; width: 16px; margin: -6px 0; border-radius: 8px; }}
QSlider::handle:horizontal:disabled {{ background: {BORDER}; }}
QSlider::handle:horizontal:focus {{ background: {TEXT}; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 8px; }}
QScrollBar:horizontal {{ height: 8px; }}
QScrollBar::handle {{ background: {BORDER}; border-radius: 4px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QBalloonTip QLabel {{ color: {BACKGROUND}; }}
QToolTip {{ background: {RAISED}; color: {TEXT}; border: 1px solid {BORDER}; padding: 4px; }}
"""


def font(pixels: int, bold: bool = False) -> QtGui.QFont:
    result = QtGui.QFont(_FAMILIES[0])
    result.setFamilies(_FAMILIES)
    result.setPixelSize(pixels)
    result.setWeight(QtGui.QFont.Weight.DemiBold if bold else QtGui.QFont.Weight.Normal)
    return result


@lru_cache(maxsize=256)
def gesture_colour(gesture: str | None) -> str:
    """By its name alone, so that a gesture looks the same in every profile."""
    if not gesture or gesture == REST:
        return MUTED
    name = plain_name(gesture)
    return _GESTURE_COLOURS.get(name) or QtGui.QColor.fromHsl(zlib.crc32(name.encode()) % 360, 190, 175).name()


def blend(ground: str, colour: str, share: float) -> QtGui.QColor:
    under, over = QtGui.QColor(ground).getRgb(), QtGui.QColor(colour).getRgb()
    return QtGui.QColor(*(round(a + (b - a) * share) for a, b in zip(under[:3], over[:3], strict=True)))


def apply_theme(app: QtWidgets.QApplication) -> None:
    roles = QtGui.QPalette.ColorRole
    palette = QtGui.QPalette(QtGui.QColor(RAISED), QtGui.QColor(BACKGROUND))
    for role, colour in {
        **dict.fromkeys((roles.WindowText, roles.Text, roles.ButtonText), TEXT),
        roles.Base: CARD,
        roles.AlternateBase: RAISED,
        roles.Highlight: ACCENT,
        roles.HighlightedText: BACKGROUND,
        roles.PlaceholderText: MUTED,
    }.items():
        palette.setColor(role, QtGui.QColor(colour))
    app.setStyle("fusion")
    app.setPalette(palette)
    app.setStyleSheet(_STYLE)
    app.setFont(font(13))  # last, as a change of style gives lists and menus the system's own fonts again
