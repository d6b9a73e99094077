"""myolive devices"""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from myolive.acquisition.myo.source import ArmbandSource

_BUZZ_SECONDS = 1.0


@click.command()
@click.option("--source", metavar="SOURCE", help="Look only at dongle[:PORT] or ble[:ADDRESS].")
@click.option("--name", default="", help="With --buzz or --power-off: the armband last used under this name.")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@click.option("--buzz", is_flag=True, help="Make the armband buzz, to see which one it is.")
@click.option("--power-off", is_flag=True, help="Switch the armband off, until it is plugged into USB.")
@click.option("--forget", is_flag=True, help="Forget the armbands that were used last.")
def devices(source: str | None, name: str, as_json: bool, buzz: bool, power_off: bool, forget: bool) -> None:
    """List dongles and armbands, or buzz a band or switch it off.

    \b
    Examples:
      myolive devices
      myolive devices --buzz --name left
      myolive devices --power-off
    """
    from myolive.storage.remembered_band import forget_band

    if as_json and (buzz or power_off or forget):
        raise click.UsageError("--json goes with the list, not with --buzz, --power-off or --forget")
    if name and (forget or not (buzz or power_off)):
        raise click.UsageError("--name goes with --buzz or --power-off, and --forget forgets every name")
    if buzz:
        _buzz(_own_armband(source, name))
    if power_off:
        _power_off(_own_armband(source, name))
    if forget:
        forget_band()
        click.echo("No armband is remembered now.")
    if not (buzz or power_off or forget):
        _list(source, as_json)


def _list(source: str | None, as_json: bool) -> None:
    import json
    from dataclasses import asdict

    from myolive.acquisition.myo.discovery import discover
    from myolive.engine.choosing.sources import parse_armband
    from myolive.storage.remembered_band import remembered_bands

    wanted, remembered = parse_armband(source), remembered_bands()
    click.echo("Listening for armbands...", err=True)
    dongles, bands, problems = discover(wanted=wanted)
    last = remembered[""].address if "" in remembered else None
    names = {wanted.address: name for name, wanted in remembered.items() if name}
    if as_json:
        listed = [
            {
                **asdict(band),
                "source": band.source,
                "remembered": band.address == last,
                "remembered_as": names.get(band.address),
            }
            for band in bands
        ]
        click.echo(json.dumps({"dongles": dongles, "bands": listed, "problems": problems}, indent=2))
        return
    for port in dongles:
        click.echo(f"Dongle   {port}")
    for band in bands:
        signal = f"{band.rssi} dBm" if band.rssi else "connected"
        used = "  (used last)" if band.address == last else ""
        used += f"  (remembered as {names[band.address]})" if band.address in names else ""
        click.echo(f"Armband  {band.name:16} {signal:9}  --source {band.source}{used}")
    for problem in problems:
        click.echo(problem)


def _own_armband(source: str | None, name: str) -> "ArmbandSource":
    """Never a neighbour's band for want of one's own."""
    from dataclasses import replace

    from myolive.acquisition.myo.source import ArmbandSource
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.engine.choosing.sources import parse_armband
    from myolive.errors import InputError
    from myolive.storage.remembered_band import remembered_bands

    wanted, known = parse_armband(source), remembered_bands()
    remembered = known.get(name)
    if remembered and not wanted.address:
        wanted = replace(wanted, address=remembered.address)
    if not wanted.address and (name or known):
        names = " or ".join(f"--name {other}" for other in known if other)
        raise InputError(
            f"No armband is remembered {f'as {name!r}' if name else 'without a name'}; "
            f"give {names + ', or ' if names else ''}a --source from 'myolive devices'."
        )
    return ArmbandSource(wanted, remembered, ask_for_band, buzzes=0)


def _buzz(armband: "ArmbandSource") -> None:
    from myolive.engine.live.core import Engine

    armband.vibrate(3)
    with Engine() as engine:
        engine.start(armband)
        while not engine.meter.received:
            engine.wait(0.05)
        engine.wait(_BUZZ_SECONDS)
    click.echo(f"Buzzed {armband.band}.")


def _power_off(armband: "ArmbandSource") -> None:
    from myolive.engine.live.core import Engine

    armband.power_off()
    with Engine() as engine:
        engine.start(armband)
        engine.wait()
    click.echo(f"Switched off {armband.band}; plug it into USB to switch it on.")
