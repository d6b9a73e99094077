#!/bin/sh
# Puts myolive, with its icon, in the desktop's menu. Run it again if you move this folder.
set -e
here=$(dirname "$(readlink -f "$0")")
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications"
# Path takes the folder's name as it is, where Exec would need it quoted.
cat >"$data/applications/myolive.desktop" <<END
[Desktop Entry]
Type=Application
Name=myolive
Comment=Gesture recognition for the Myo armband
Path=$here
Exec=env ./myolive-app
Icon=$here/_internal/myolive.png
Categories=Utility;
END
echo "myolive is in the menu. To take it out, delete $data/applications/myolive.desktop."
