# SPDX-License-Identifier: GPL-3.0-or-later
"""The size of a window that GRC generates, which is otherwise too small for its widgets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from PyQt5 import QtCore, QtWidgets, sip

_PLOT_SIZE = (380, 300)  # pixels, with the axes
_SQUARE_SIDE = 360  # pixels, within the axes
_SCROLL_AREA_SLACK = QtCore.QSize(4, 4)


def _widget(sink: Any) -> QtWidgets.QWidget:
    return sip.wrapinstance(sink.qwidget(), QtWidgets.QWidget)


def _canvas(plot: QtWidgets.QWidget) -> QtWidgets.QWidget:
    children = plot.findChildren(QtWidgets.QWidget)
    return next(child for child in children if child.metaObject().className() == "QwtPlotCanvas")


def _settle() -> None:
    QtWidgets.QApplication.processEvents(QtCore.QEventLoop.ExcludeUserInputEvents)


def fit_window(window: Any, plots: Iterable[Any] = (), square: Iterable[Any] = ()) -> None:
    """Shows `window`, large enough for all its widgets if the screen is.

    Args:
        window: the top block; `self` in a snippet that runs after its `__init__`.
        plots: QT GUI sinks that get room to be read, and grow with the window.
        square: constellation sinks, whose plot area becomes a square and stays one.
    """
    for plot in map(_widget, plots):
        plot.setMinimumSize(*_PLOT_SIZE)
    window.show()
    for plot in map(_widget, square):
        side = QtCore.QSize(_SQUARE_SIDE, _SQUARE_SIDE)
        plot.setFixedSize(side)
        _settle()  # only a plot that is laid out knows what its title and axes take
        plot.setFixedSize(side + plot.size() - _canvas(plot).size())
    _settle()
    frame = window.size() - window.top_scroll.size() + _SCROLL_AREA_SLACK
    needed = window.top_widget.minimumSizeHint() + frame
    window.resize(needed.expandedTo(window.size()).boundedTo(window.screen().availableSize()))
