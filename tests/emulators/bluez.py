"""BlueZ's D-Bus interface on a private bus, with emulated bands in range."""

import asyncio
import subprocess
import tempfile
import threading
from pathlib import Path

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from tests.emulators.myo import ATTRIBUTES, CONTROL_SERVICE, standard_uuid

ADAPTER = "/org/bluez/hci0"
_ADAPTER, _DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
_SERVICE, _CHARACTERISTIC = "org.bluez.GattService1", "org.bluez.GattCharacteristic1"
_OBJECTS, _PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"
_INTERVAL = 0.0075
# A band is not heard in the very instant that a scan starts. bleak loses a device that appears while it is setting up.
_FIRST_ADVERTISEMENT = 0.2
_SIGNATURES = {bool: "b", int: "n", str: "s", bytes: "ay", list: "as"}
_BUS_CONFIG = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>"""


class Refusal(Exception):
    """The name and text of a D-Bus error."""


def _variants(properties):
    return {
        name: Variant("o" if name in ("Adapter", "Device", "Service") else _SIGNATURES[type(value)], value)
        for name, value in properties.items()
    }


def _path(band):
    return f"{ADAPTER}/dev_{band.address.replace(':', '_')}"


def _characteristic_path(band, handle):
    first = min(other for other in ATTRIBUTES if ATTRIBUTES[other].service == ATTRIBUTES[handle].service)
    # BlueZ names a characteristic after its declaration, which comes just before the value.
    return f"{_path(band)}/service{first - 2:04x}/char{handle - 1:04x}"


class PrivateBus:
    """Give `address` to DBUS_SYSTEM_BUS_ADDRESS."""

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory(prefix="myolive-")
        config = Path(self._folder.name, "bus.conf")
        config.write_text(_BUS_CONFIG.format(socket=Path(self._folder.name, "bus")))
        self._daemon = subprocess.Popen(
            ["dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.address = self._daemon.stdout.readline().strip()
        return self

    def __exit__(self, *_):
        self._daemon.terminate()
        self._daemon.communicate()
        self._folder.cleanup()


class BlueZ:
    """For faults: `silent`, `denied`, `failing_connects`, `drop_link`, `unplug` and `power`."""

    def __init__(self, bus_address, *bands):
        self.bands = bands
        self.silent = self.denied = False
        self.failing_connects = 0
        self._address = bus_address
        self._objects = {}
        self._scanners = set()
        self._characteristics = {_characteristic_path(b, h): (b, h) for b in bands for h in ATTRIBUTES}

    def __enter__(self):
        self._ready, self._leaving = threading.Event(), False
        self._thread = threading.Thread(target=asyncio.run, args=(self._serve(),), name="emulated-bluez", daemon=True)
        self._thread.start()
        assert self._ready.wait(30)
        self.plug_in()
        return self

    def __exit__(self, *_):
        self._leaving = True
        self._thread.join()

    def plug_in(self):
        adapter = {"Address": "00:00:00:00:00:01", "Powered": True, "Roles": ["central", "peripheral"]}
        self._do(lambda: self._add(ADAPTER, _ADAPTER, adapter))

    def unplug(self):
        self.drop_link()
        self._do(lambda: [self._remove(path) for path in reversed(list(self._objects))])

    def power(self, on):
        self._do(lambda: self._change(ADAPTER, Powered=on))

    def drop_link(self):
        self._do(lambda: [self._disconnect(band) for band in self.bands])

    def _do(self, action):
        async def act():
            action()

        asyncio.run_coroutine_threadsafe(act(), self._loop).result(30)

    async def _serve(self):
        self._loop, self._first_heard = asyncio.get_running_loop(), 0.0
        self._bus = await MessageBus(self._address).connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")
        self._ready.set()
        while not self._leaving:
            await self._work_radio()
            await self._let_bus_catch_up()
            await asyncio.sleep(_INTERVAL)
        for band in self.bands:
            band.disconnect()
        await self._bus.release_name("org.bluez")
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    async def _work_radio(self):
        for band in self.bands:
            if self._linked(band):
                if not band.reachable:
                    self._disconnect(band)
                for count, (handle, value) in enumerate(band.notifications(), 1):
                    if self._linked(band):
                        self._change(_characteristic_path(band, handle), Value=value)
                    if count % 32 == 0:
                        await self._let_bus_catch_up()
            elif (
                self._scanners
                and self._loop.time() > self._first_heard
                and band.advertising
                and ADAPTER in self._objects
            ):
                self._advertise(_path(band), band.address, band.name, band.rssi, CONTROL_SERVICE)
        if self._scanners and ADAPTER in self._objects:
            self._advertise(
                f"{ADAPTER}/dev_66_66_66_66_66_66", "66:66:66:66:66:66", "Kettle", -60, standard_uuid(0x180F)
            )

    async def _let_bus_catch_up(self):
        # dbus-fast hangs up when its socket is full.
        await self._bus.call(Message("org.freedesktop.DBus", "/", "org.freedesktop.DBus.Peer", "Ping"))

    def _advertise(self, path, address, name, rssi, service):
        if path in self._objects:
            self._change(path, RSSI=rssi)
        else:
            fixed = {"Address": address, "Name": name, "Alias": name, "Adapter": ADAPTER, "UUIDs": [service]}
            self._add(path, _DEVICE, {**fixed, "RSSI": rssi, "Connected": False, "ServicesResolved": False})

    def _answer(self, call):
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if self.silent:
            return True
        try:
            return Message.new_method_return(call, *(self._obey(call) or ()))
        except Refusal as refusal:
            return Message.new_error(call, *refusal.args)

    def _obey(self, call):
        """The reply's signature and body, if it has one."""
        if self.denied:
            raise Refusal("org.freedesktop.DBus.Error.AccessDenied", "Rejected send message")
        if call.member == "GetManagedObjects":
            objects = {path: {kind: _variants(properties)} for path, (kind, properties) in self._objects.items()}
            return "a{oa{sa{sv}}}", [objects]
        if self._objects.get(call.path, (None,))[0] != call.interface:
            raise Refusal("org.freedesktop.DBus.Error.UnknownObject", f"No {call.interface} at {call.path}")
        if call.interface == _CHARACTERISTIC:
            return self._use_characteristic(call, *self._characteristics[call.path])
        band = next((band for band in self.bands if _path(band) == call.path), None)
        match call.member:
            case "StartDiscovery":
                self._first_heard = self._first_heard or self._loop.time() + _FIRST_ADVERTISEMENT
                self._scanners.add(call.sender)
            case "StopDiscovery":
                self._scanners.discard(call.sender)
            case "Connect":
                self._connect(band)
            case "Disconnect":
                self._disconnect(band)
            case "SetDiscoveryFilter":
                pass
            case _:
                raise Refusal("org.freedesktop.DBus.Error.UnknownMethod", call.member)
        return None

    def _use_characteristic(self, call, band, handle):
        if call.member == "ReadValue" and (value := band.read(handle)) is not None:
            return "ay", [value]
        if call.member == "WriteValue" and band.write(handle, bytes(call.body[0])):
            return None
        if call.member in ("StartNotify", "StopNotify") and band.subscribe(handle, call.member == "StartNotify"):
            return None
        raise Refusal("org.bluez.Error.NotSupported", "Operation is not supported")

    def _linked(self, band):
        return _path(band) in self._objects and self._objects[_path(band)][1]["Connected"]

    def _connect(self, band):
        if self.failing_connects or not band.advertising:
            self.failing_connects = max(0, self.failing_connects - 1)
            raise Refusal("org.bluez.Error.Failed", "Software caused connection abort")
        band.connect()
        self._change(_path(band), Connected=True)
        for handle, attribute in ATTRIBUTES.items():
            path = _characteristic_path(band, handle)
            if (service := path.rpartition("/")[0]) not in self._objects:
                self._add(service, _SERVICE, {"UUID": attribute.service, "Device": _path(band), "Primary": True})
            properties = {"UUID": attribute.uuid, "Service": service, "Flags": list(attribute.flags), "Value": b""}
            self._add(path, _CHARACTERISTIC, properties)
        self._change(_path(band), ServicesResolved=True)

    def _disconnect(self, band):
        if self._linked(band):
            band.disconnect()
            self._change(_path(band), ServicesResolved=False, Connected=False)
            for path in reversed([path for path in self._objects if path.startswith(f"{_path(band)}/")]):
                self._remove(path)

    def _add(self, path, kind, properties):
        self._objects[path] = kind, properties
        self._signal("/", _OBJECTS, "InterfacesAdded", "oa{sa{sv}}", path, {kind: _variants(properties)})

    def _remove(self, path):
        self._signal("/", _OBJECTS, "InterfacesRemoved", "oas", path, [self._objects.pop(path)[0]])

    def _change(self, path, **changes):
        kind, properties = self._objects[path]
        properties.update(changes)
        self._signal(path, _PROPERTIES, "PropertiesChanged", "sa{sv}as", kind, _variants(changes), [])

    def _signal(self, path, interface, member, signature, *body):
        self._bus.send(Message.new_signal(path, interface, member, signature, list(body)))
