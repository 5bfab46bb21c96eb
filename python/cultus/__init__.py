"""Which mix of harvest rule, hatchery and predator control will rebuild a salmon stock?"""

from cultus._errors import CultusWarning, InputError

__all__ = ["CultusWarning", "InputError"]
