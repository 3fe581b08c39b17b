from .estimators.che import che, pet_peese
from .estimators.selection import beta_selection_model, selection_model
