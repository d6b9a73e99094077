"""Build the packaged app for this system: a folder that runs without Python, and an archive of it.

`python3 scripts/bootstrap.py package` installs what this needs, and runs it. On Linux it takes Debian or Ubuntu.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:1] = [str(HERE.parent), str(HERE.parents[1])]

WITH_DEBUG_DATA = ("libpython*", "python3*/**/*.so", "kiwisolver/*.so")
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=Path("dist"), help="where the folder 'myolive' and its archive go")
    app = parser.parse_args().into.resolve() / "myolive"
    if app.exists():
        if not (app / "licences").is_dir():
            sys.exit(f"{app} is not an earlier build, so it will not be replaced; give another folder with --into.")
        shutil.rmtree(app)
    with tempfile.TemporaryDirectory() as folder:
        draw_icon(Path(folder, "myolive.png"))
        freeze(Path(folder))
        lay_out(Path(folder), app)
    print("Packing it.", flush=True)
    archive = pack(app)
    print(f"{archive.name}: {archive.stat().st_size / 1e6:.0f} MB")


def draw_icon(file: Path) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from myolive.ui.application import make_application
    from myolive.ui.parts.pictures import app_icon

    application = make_application()
    app_icon(512).pixmap(512).save(str(file))
    application.quit()


def freeze(work: Path) -> None:
    from PyInstaller.__main__ import run

    print("Gathering the app's files; this takes a few minutes.", flush=True)
    run([str(HERE / "app.spec"), "--workpath", str(work), "--distpath", str(work / "dist"), "--log-level", "ERROR"])


def lay_out(work: Path, app: Path) -> None:
    if SYSTEM == "macos":
        app.mkdir(parents=True)
        shutil.move(work / "dist/myolive.app", app)
        (app / "myolive").symlink_to("myolive.app/Contents/MacOS/myolive")
    else:
        app.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(work / "dist/myolive", app)
    shutil.move(work / "licences", app)
    shutil.copy(HERE / "README.txt", app)
    if SYSTEM == "linux":
        # A program cannot hold its own icon here, and differs in nothing but its name for having no console.
        shutil.copy(work / "myolive.png", app / "_internal")
        shutil.copy(HERE / "add-to-menu.sh", app)
        (app / "myolive-app").unlink()
        (app / "myolive-app").hardlink_to(app / "myolive")
        # Only these: strip damages a library that its wheel has patched.
        bulky = [file for name in WITH_DEBUG_DATA for file in app.glob(f"*/{name}")]
        subprocess.run(["strip", "--strip-debug", *bulky], check=True)


def pack(app: Path) -> Path:
    from myolive import __version__

    name = str(app.with_name(f"myolive-{__version__}-{SYSTEM}-{platform.machine().lower()}"))
    if SYSTEM == "macos":  # Python's zip files lose the links, which the app's seal covers
        subprocess.run(["ditto", "-c", "-k", "--keepParent", app, f"{name}.zip"], check=True)
        return Path(f"{name}.zip")
    return Path(shutil.make_archive(name, "gztar" if SYSTEM == "linux" else "zip", app.parent, app.name))


if __name__ == "__main__":
    main()
