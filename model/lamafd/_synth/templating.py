"""This package's templates."""

from lamafd._system.templating import Templates

TEMPLATES = Templates("lamafd._synth")
