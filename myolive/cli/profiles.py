import click


@click.command()
def profiles() -> None:
    raise NotImplementedError
