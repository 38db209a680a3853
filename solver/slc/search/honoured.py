"""A solver lists the keys that it honours, and is given only instances that use no other."""

from collections.abc import Collection

from slc.model.arrays import Mask
from slc.model.instance import Instance
from slc.model.keys import Owner
from slc.model.wording import quoted


def first_unhonoured(instance: Instance, honoured: Collection[str]) -> str | None:
    """The first use of any other key, such as "job 'brass' has a set-up". `honoured` holds the keys' attributes."""
    for attribute, key in instance.keys_in_use.items():
        if attribute not in honoured:
            return f"{first_of(instance, key.owner, instance.stating(key))} {key.phrase or f'has a {key.title}'}"
    return None


def first_of(instance: Instance, owner: Owner, chosen: Mask) -> str:
    """The first of the chosen owners, such as "job 'brass'"."""
    return "the instance" if owner == "instance" else f"{owner} {quoted(instance.names_of(owner)[chosen.argmax()])}"
