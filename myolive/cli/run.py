"""myolive run"""

import click

from myolive.cli.options import source_options


@click.command()
@source_options
@click.option("--model", default="default", metavar="MODEL", help="A model file, a profile's name, or 'default'.")
@click.option("--headless", is_flag=True, help="No window: print one JSON event a line.")
def run(source: str | None, speed: float, loop: bool, model: str, headless: bool) -> None:
    """Recognise gestures and send events."""
    from myolive.engine.core import Engine
    from myolive.engine.messages import Event
    from myolive.engine.sources import make_source
    from myolive.recognition.recognizer import Recognizer
    from myolive.storage.models import load_model

    with Engine(Recognizer(load_model(model))) as engine:
        events = engine.subscribe(Event, overflow="close")
        engine.start(make_source(source, speed, loop))
        while not engine.wait(0.05):
            for event in events.drain():
                print(event)
        for event in events.drain():
            print(event)
