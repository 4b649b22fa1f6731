"""What the units do at given prices of power and reserve, and the lower bound that follows.

With losses, B is split into a diagonal, which each unit keeps as part of its own cost, and a
remainder R. The split is such that price × R is positive semidefinite, so a tangent plane at any
point lies under price × PᵀRP and leaves the units independent.
"""

from pedlib.compiled import inlined, kernel
from pedlib.compiled.fleet import fuel_cost, row_product, unit_reserve
from pedlib.exact.layout import Search, pieces_of
from pedlib.exact.pieces import Terms, priced, respond

ROUNDING = 2e-15  # relative error allowed for in a sum of costs
MOST_SWEEPS = 300
SETTLED = 1e-10  # MW
MOST_CHORDS = 30


@inlined
def respond_in_box(search: Search, i: int, terms: Terms) -> tuple[float, float]:
    """Return unit `i`'s best output within the present node, and its priced value."""
    slot = search.slots[i]
    return respond(search.fleet.units[i], pieces_of(search, i), slot.low, slot.high, terms)


@inlined
def _diagonal(search: Search, i: int) -> float:
    return search.slots[i].under if search.state[0].price >= 0 else search.slots[i].over


@inlined
def _pull(search: Search, i: int) -> float:
    """Return row `i` of R times the relaxed outputs."""
    if len(search.fleet.b) == 0:
        return 0.0
    return row_product(search.fleet.b, i, search.relaxed) - _diagonal(search, i) * search.relaxed[i]


@inlined
def terms_for(search: Search, i: int) -> Terms:
    """Return unit `i`'s terms, with the tangent taken at the relaxed outputs."""
    state = search.state[0]
    factor = 1 - search.fleet.units[i].b0 - 2 * _pull(search, i)
    return Terms(state.price * factor, state.price * _diagonal(search, i), state.reserve_price)


@kernel
def _bridge(search: Search, i: int, terms: Terms, stiffness: float) -> tuple[float, float, float]:
    """Minimize the convex envelope of unit `i`'s priced cost, plus ``stiffness P²``.

    Return the minimizer between the two outputs whose mixture gives it.
    """
    fleet, (price, curvature, reserve_price) = search.fleet, terms
    power, _ = respond_in_box(search, i, Terms(price, curvature + stiffness, reserve_price))
    tangent = Terms(price - 2 * stiffness * power, curvature, reserve_price)
    other, least = respond_in_box(search, i, tangent)
    noise = 4 * ROUNDING * (abs(least) + abs(price * power))
    if priced(fleet, i, tangent, power) <= least + noise:
        return power, power, power

    # The answer lies under a straight stretch of the envelope: close in on its two ends.
    tangent = Terms(price - 2 * stiffness * other, curvature, reserve_price)
    opposite, _ = respond_in_box(search, i, tangent)
    a, b, level = min(other, opposite), max(other, opposite), Terms(0.0, curvature, reserve_price)
    for _ in range(MOST_CHORDS):
        if a == b:
            break
        slope = (priced(fleet, i, level, b) - priced(fleet, i, level, a)) / (b - a)
        chord = Terms(slope, curvature, reserve_price)
        power = (price - slope) / (2 * stiffness)
        other, least = respond_in_box(search, i, chord)
        if priced(fleet, i, chord, a) <= least + noise or not a < other < b:
            break
        a, b = (other, b) if other < power else (a, other)
    return a, min(max(power, a), b), b


@inlined
def _place(search: Search, k: int, a: float, power: float, b: float) -> None:
    """Give block `k` the mixture of outputs `a` and `b` that averages `power`."""
    block = search.blocks[k]
    unit = search.fleet.units[block.first]
    search.relaxed[k], block.square = power, a * a
    block.cost, block.reserve = fuel_cost(search.fleet, block.first, a), unit_reserve(unit, a)
    if a < b:
        share = (power - a) / (b - a)
        block.cost += share * (fuel_cost(search.fleet, block.first, b) - block.cost)
        block.reserve += share * (unit_reserve(unit, b) - block.reserve)
        block.square += share * (b * b - a * a)


@kernel
def _settle(search: Search) -> None:
    """Find the best point for the tangent by coordinate descent. Any point gives a valid bound."""
    state, b = search.state[0], search.fleet.b
    for _ in range(MOST_SWEEPS):
        moved = 0.0
        for i in range(len(b)):
            terms, before = terms_for(search, i), search.relaxed[i]
            stiffness = state.price * (b[i, i] - _diagonal(search, i))
            if stiffness > 0:
                price = terms.price + 2 * stiffness * before
                own = Terms(price, terms.curvature, terms.reserve_price)
                low, power, high = _bridge(search, i, own, stiffness)
            else:
                low = power = high = respond_in_box(search, i, terms)[0]
            _place(search, i, low, power, high)
            moved = max(moved, abs(power - before))
        state.work += len(b) * (len(b) // 16 + 4) + 2 * len(search.pieces)
        if moved <= SETTLED or state.work > state.budget:
            break


@inlined
def noise(search: Search) -> float:
    """Return the rounding error of the bound at the present prices, in $/h."""
    state = search.state[0]
    return ROUNDING * (abs(state.cost) + (abs(state.price) + state.reserve_price) * state.size)


@kernel
def relax(search: Search) -> None:
    """Let every unit respond to the state's prices. Record the totals, and raise the bound."""
    fleet, state = search.fleet, search.state[0]
    lossy = len(fleet.b) > 0
    if lossy:
        _settle(search)
    state.cost, state.shortfall, state.lack = 0.0, fleet.load, fleet.reserve
    unsettled = 0.0  # how far the tangent's own minimum lies under the point where it touches
    for k in range(state.blocks):
        block = search.blocks[k]
        i, terms = block.first, terms_for(search, block.first)
        power, least = respond_in_box(search, i, terms)
        if lossy:
            power = search.relaxed[k]
            value = block.cost + terms.curvature * block.square - terms.price * power
            unsettled += max(value - terms.reserve_price * block.reserve - least, 0.0)
        else:
            _place(search, k, power, power, power)
        lost = power * (fleet.units[i].b0 + _pull(search, i)) + _diagonal(search, i) * block.square
        state.cost += block.count * block.cost
        state.shortfall -= block.count * (power - lost)
        state.lack -= block.count * block.reserve
        state.work += 1 + len(pieces_of(search, i))
    height = state.cost + state.price * state.shortfall + state.reserve_price * state.lack
    state.bound = max(state.bound, height - unsettled - noise(search))
