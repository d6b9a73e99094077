"""myolive demo"""

from typing import TYPE_CHECKING

import click

from myolive.cli.options.feeds import feed_options

if TYPE_CHECKING:
    from myolive.feed.settings import FeedSettings


@click.command()
@click.option("--headless", is_flag=True, help="Show it in the terminal, even where a window could open.")
@feed_options
def demo(headless: bool, feeds: "FeedSettings") -> None:
    """Try myolive on a simulated arm, with no armband or set-up.

    \b
    Example:
      myolive demo --headless
    """
    from myolive.cli.app import open_app
    from myolive.ui.preflight import NoDisplay, QtUnusable

    if not headless:
        try:
            return open_app("sim", feeds=feeds)
        except NoDisplay:
            click.echo("There is no display to open a window on, so the demo runs in this terminal.", err=True)
        except QtUnusable as error:
            click.echo(f"{error}\nUntil then, the demo runs in this terminal.", err=True)

    from myolive.cli.terminal.demo import show_demo

    show_demo(feeds)
