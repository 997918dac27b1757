"""AGS4 data transfer files: the settlement readings of the group MOND."""

from settlewatch.surveys.ags.groups import is_ags
from settlewatch.surveys.ags.readings import read_ags

__all__ = ["is_ags", "read_ags"]
