"""Making each index of a table earn its role, and saying which did not."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from jabbanb.data.cells import MISSING_CODES
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.yearly import Yearly
from jabbanb.data.reading.options import Role
from jabbanb.data.reading.roles.companions import companions, doubts
from jabbanb.remedies import remedy
from jabbanb.wording import quoted


def false_indices(
    table: Yearly,
    roles: Mapping[str, Role],
    errors: Collection[str],
    free: Collection[str],
    se_names: Sequence[str],
) -> dict[str, str]:
    """The columns to leave out, with what each looks like. The user gave no role to the `free`."""
    grid = table.grid
    indices = [column for column in grid.columns if roles.get(column) == "index"]
    # A series with a column in the file of SEs is meant as an index, as in JABBA's tables.
    with_se = {key(name) for name in se_names for key in (names.folded, names.error_stem)}
    doubtful = [each for each in indices if each in free and names.folded(each) not in with_se]
    # So is each series of a long table that has one column of values.
    is_one_measure = len({table.origins[each] for each in indices}) == 1 < len(indices)
    if not doubtful or is_one_measure or len(indices) == len(se_names) - 1:
        return {}
    values = {column: grid.rough_numbers(column) for column in grid.columns}
    for each in values.values():
        each[np.isin(each, MISSING_CODES)] = np.nan
    found = companions(values, indices, errors, doubtful)
    if len(found) == len(indices):
        # What is plainly offered as the only index stays, and is left to the checks of values.
        has_catch = "catch" in roles.values()
        found = {name: why for name, why in found.items() if has_catch and not names.subject(name)}
    for reason in dict.fromkeys(found.values()):
        columns = [column for column in found if found[column] == reason]
        looks, which = ("looks", "it") if len(columns) == 1 else ("each look", "one")
        grid.notices.append(
            f"{grid.name}: {quoted(*columns)} {looks} like {reason}, not like an index, so stayed "
            "out. " + remedy(f"To put {which} back", columns={table.origins[columns[0]]: "index"})
        )
    kept = [column for column in indices if column not in found]
    for column, owner in doubts(values, kept, errors, doubtful).items():
        grid.notices.append(
            f"{grid.name}: {quoted(column)} was kept as an index, though its values could be the "
            f"error, variance or sample size of {quoted(owner)}. "
            + remedy("To leave it out", columns={table.origins[column]: "ignore"})
        )
    return found
