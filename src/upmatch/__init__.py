"""Choose the best k things to upgrade, exactly."""

from upmatch.api import solve
from upmatch.model.column import Column
from upmatch.model.control import Progress
from upmatch.model.errors import InfeasibleError, InputError, UpgradeWarning, UpmatchError, VerificationError
from upmatch.model.limits import Limits
from upmatch.model.plans import Certificate, Interrupted, Plan, Proof, SchedulePlan, Status
from upmatch.model.problems import Assignment, CostMatrix, Scheduling
from upmatch.proof.verifier import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "Certificate",
    "Column",
    "CostMatrix",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Limits",
    "Plan",
    "Progress",
    "Proof",
    "SchedulePlan",
    "Scheduling",
    "Status",
    "UpgradeWarning",
    "UpmatchError",
    "Verification",
    "VerificationError",
    "solve",
    "verify",
]
