"""myolive devices"""

import click


@click.command()
@click.option("--source", metavar="SOURCE", help="Look only at dongle[:PORT] or ble[:ADDRESS].")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@click.option("--power-off", is_flag=True, help="Switch the armband off, until it is plugged into USB.")
@click.option("--forget", is_flag=True, help="Forget the armband that was used last.")
def devices(source: str | None, as_json: bool, power_off: bool, forget: bool) -> None:
    """List dongles and armbands, or switch a band off."""
    from myolive.storage.remembered_band import forget_band

    if as_json and (power_off or forget):
        raise click.UsageError("--json goes with the list, not with --power-off or --forget")
    if power_off:
        _power_off(source)
    if forget:
        forget_band()
        click.echo("No armband is remembered now.")
    if not (power_off or forget):
        _list(source, as_json)


def _list(source: str | None, as_json: bool) -> None:
    import json
    from dataclasses import asdict

    from myolive.acquisition.myo.discovery import discover
    from myolive.engine.sources import parse_armband
    from myolive.storage.remembered_band import remembered_band

    wanted, remembered = parse_armband(source), remembered_band()
    click.echo("Listening for armbands...", err=True)
    dongles, bands, problems = discover(wanted=wanted)
    last = remembered.address if remembered else None
    if as_json:
        listed = [{**asdict(band), "source": band.source, "remembered": band.address == last} for band in bands]
        click.echo(json.dumps({"dongles": dongles, "bands": listed, "problems": problems}, indent=2))
        return
    for port in dongles:
        click.echo(f"Dongle   {port}")
    for band in bands:
        signal = f"{band.rssi} dBm" if band.rssi else "connected"
        used = "  (used last)" if band.address == last else ""
        click.echo(f"Armband  {band.name:16} {signal:9}  --source {band.source}{used}")
    for problem in problems:
        click.echo(problem)


def _power_off(source: str | None) -> None:
    from dataclasses import replace

    from myolive.acquisition.myo.source import ArmbandSource
    from myolive.cli.terminal.band_choice import ask_for_band
    from myolive.engine.core import Engine
    from myolive.engine.sources import parse_armband
    from myolive.storage.remembered_band import remembered_band

    wanted, remembered = parse_armband(source), remembered_band()
    # Never a neighbour's band for want of one's own.
    if remembered and not wanted.address:
        wanted = replace(wanted, address=remembered.address)
    armband = ArmbandSource(wanted, remembered, ask_for_band)
    armband.power_off()
    with Engine() as engine:
        engine.start(armband)
        engine.wait()
    click.echo(f"Switched off {armband.band}; plug it into USB to switch it on.")
