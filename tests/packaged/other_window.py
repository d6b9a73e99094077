"""Fills the screen, and prints the input that it gets."""

from pyqtgraph.Qt import QT_LIB, QtGui, QtWidgets

from myolive.ui.preflight import show_qt_its_plugins


class Window(QtWidgets.QWidget):
    def focusInEvent(self, event):
        print("in front", flush=True)

    def keyPressEvent(self, event):
        print(QtGui.QKeySequence(event.key()).toString(), flush=True)

    def mousePressEvent(self, event):
        print("click", event.pos().x(), flush=True)


if __name__ == "__main__":
    show_qt_its_plugins(QT_LIB)
    application = QtWidgets.QApplication([])
    window = Window()
    window.setGeometry(application.primaryScreen().geometry())
    window.show()
    window.activateWindow()
    window.setFocus()
    application.exec()
