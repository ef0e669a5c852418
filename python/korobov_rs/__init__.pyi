# The public names. `lazy_loader` reads this file too.

from . import gf2 as gf2
from . import lddata as lddata
from . import plot as plot
from . import theory as theory
from . import walsh as walsh
from ._designs.designs import CriterionWarning as CriterionWarning
from ._designs.designs import design as design
from ._designs.fewest import fewest_points as fewest_points
from ._designs.result import Design as Design
from ._designs.subsets import select as select
from ._designs.verify import Verdict as Verdict
from ._designs.verify import verify as verify
from ._discrepancy.batch import star_discrepancies as star_discrepancies
from ._discrepancy.points import TransposedWarning as TransposedWarning
from ._discrepancy.projections import projections as projections
from ._discrepancy.result import Discrepancy as Discrepancy
from ._discrepancy.star import grid_discrepancy as grid_discrepancy
from ._discrepancy.star import local_discrepancy as local_discrepancy
from ._discrepancy.star import star_discrepancy as star_discrepancy
from ._discrepancy.weighted import WeightedDiscrepancy as WeightedDiscrepancy
from ._discrepancy.weighted import weighted_star_discrepancy as weighted_star_discrepancy
from ._experiments.assess.assessing import assess as assess
from ._experiments.assess.result import Assessment as Assessment
from ._experiments.plan.planning import plan as plan
from ._experiments.plan.result import Plan as Plan
from ._io.reader import File as File
from ._io.reader import read_points as read_points
from ._io.reader import read_sets as read_sets
from ._io.saved import load as load
from ._io.writer import write_points as write_points
from ._nets.lattices import polynomial_lattice as polynomial_lattice
from ._nets.net import DigitalNet as DigitalNet
from ._nets.rows import digital_net as digital_net
from ._unions.lattice import korobov as korobov
from ._unions.optimize import Optimum as Optimum
from ._unions.optimize import optimize as optimize
from ._unions.study.result import Study as Study
from ._unions.study.studying import study as study
from ._unions.union import KorobovUnion as KorobovUnion
from ._unions.union import theorem1 as theorem1
from ._unions.union import theorem2 as theorem2
from .theory import grid_floor as grid_floor
from .theory import theorem_bound as theorem_bound

__version__: str
