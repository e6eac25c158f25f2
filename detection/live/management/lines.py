import json

from detection.live.protocol import Message
from portal import commands


class LinesCommand(commands.Command):
    def tell(self, message: Message) -> None:
        """One JSON line, at once: the program that reads it may be closing the loop."""
        self.stdout.write(json.dumps(message))
        self.stdout.flush()
