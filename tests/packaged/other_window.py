"""Fills the screen, and prints the input that it gets."""

from pyqtgraph.Qt import QT_LIB, QtGui, QtWidgets

from myolive.ui.preflight import show_qt_its_plugins


class Window(QtWidgets.QWidget):
    shown = False

    def paintEvent(self, event):
        if not self.shown:
            self.shown = True
            print("shown", flush=True)

    def keyPressEvent(self, event):
        print(QtGui.QKeySequence(event.key()).toString(), flush=True)

    def mousePressEvent(self, event):
        print("click", event.pos().x(), flush=True)
        self.activateWindow()  # as a window manager would


if __name__ == "__main__":
    show_qt_its_plugins(QT_LIB)
    application = QtWidgets.QApplication([])
    window = Window()
    window.setGeometry(application.primaryScreen().geometry())
    window.show()
    application.exec()
