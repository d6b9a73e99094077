"""Print gestures as they happen.

python examples/listener.py                        your armband and your last profile
python examples/listener.py sim                    simulated signal
python examples/listener.py replay:FILE me.model
"""

import sys

import myolive

source, model, *_ = [*sys.argv[1:], None, None]

try:
    for event in myolive.listen(source, model):
        if event.type == "start":
            print(f"{event.gesture} started, {event.confidence:.0%} sure", flush=True)
        elif event.type == "end":
            print(f"{event.gesture} ended after {event.duration:.1f} s", flush=True)
        else:
            print(f"[{event.state}{', simulated' if event.simulated else ''}] {event.message}", file=sys.stderr)
except myolive.MyoliveError as error:
    sys.exit(str(error))
except KeyboardInterrupt:
    pass
