"""The compiled engines. Private: their arguments are not checked. A stub for each binding file."""

from .assembly import *
from .bernoulli_line import *
from .cyclic_line import *
from .event_table import *
from .fluid_line import *
from .job_shop import *
from .line_chain import *
from .markov import *
from .period_line import *
from .plant import *
from .random import *
from .repair_network import *
from .simulation import *
from .slotted_line import *
from .sourcing import *
