# Gestures in Godot. Put this script on a node, connect its signals, and start `myolive run --ws 8765`.
# It asks for its classes by name, because Godot 3 and Godot 4 have different ones.
extends Node

signal gesture_started(name)
signal gesture_ended(name)

var url = "ws://127.0.0.1:8765/?include=strength,imu"
var band = ""  # if your bands have names, the one to follow; else the first is taken

# Read these at any time, such as in your own _process.
var gesture = "rest"
var strength = 0.0
var angles = Vector3()  # roll, pitch and yaw, in degrees

var _godot3 = ClassDB.class_exists("WebSocketClient")
var _socket = null
var _wait = 0.0


func vibrate(length = 1):
	if _is_open():
		var text = '{"type": "vibrate", "length": %d, "band": %s}' % [length, '"%s"' % band if band != "" else "null"]
		_peer().put_packet(text.to_utf8() if _godot3 else text.to_utf8_buffer())


func _process(delta):
	if _socket == null:
		_wait -= delta
		if _wait <= 0:
			_socket = ClassDB.call("instance", "WebSocketClient") if _godot3 else ClassDB.call("instantiate", "WebSocketPeer")
			_socket.connect_to_url(url)
		return
	_socket.poll()
	while _is_open() and _peer().get_available_packet_count() > 0:
		_hear(_parse(_peer().get_packet().get_string_from_utf8()))
	if _is_closed():
		_let_go()
		_socket = null
		_wait = 1.0


func _hear(event):
	if band == "":
		band = event.get("band", "")
	if event.get("band", "") != band:
		return
	match event["type"]:
		"start":
			gesture = event["gesture"]
			strength = event["strength"]
			emit_signal("gesture_started", gesture)
		"strength":
			strength = event["strength"]
		"end":
			_let_go()
		"imu":
			angles = Vector3(event["roll"], event["pitch"], event["yaw"])


func _let_go():
	var ended = gesture
	gesture = "rest"
	strength = 0.0
	if ended != "rest":
		emit_signal("gesture_ended", ended)


func _peer():
	return _socket.get_peer(1) if _godot3 else _socket


func _is_open():
	return _socket != null and (_socket.get_connection_status() == 2 if _godot3 else _socket.get_ready_state() == 1)


func _is_closed():
	return _socket.get_connection_status() == 0 if _godot3 else _socket.get_ready_state() == 3


func _parse(text):
	if _godot3:
		return Engine.get_singleton("JSON").call("parse", text).result
	return ClassDB.call("instantiate", "JSON").call("parse_string", text)
