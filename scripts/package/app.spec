# PyInstaller runs this file; build.py starts it.
from package.freezing import freeze

freeze(workpath)
