# Uses the example as a scene would, and prints what it sees as JSON.
extends SceneTree

var myo = load(OS.get_environment("MYOLIVE_SCRIPT")).new()
var roll = 0.0


func _initialize():
	Engine.target_fps = 60
	myo.url = OS.get_environment("MYOLIVE_URL") + "?include=strength,imu"
	myo.connect("gesture_started", self, "say", ["start"])
	myo.connect("gesture_ended", self, "say", ["end"])
	root.add_child(myo)


func _idle(_delta):
	if myo.angles.x != roll:
		roll = myo.angles.x
		print(to_json(["roll", "", roll]))


func say(gesture, type):
	print(to_json([type, gesture, myo.strength]))
	if type == "start":
		myo.vibrate(2)
