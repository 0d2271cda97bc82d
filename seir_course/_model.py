"""The face of a model. Each method hands its work to the module that does that one job."""

import copy
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import sympy
from numpy.typing import ArrayLike

from ._analysis import disease_free, equilibria, reproduction
from ._analysis.equilibria import Equilibrium
from ._declaration import Array, Flow, Parameter, Values, sweep_shape
from ._equations import System
from ._expressions import suggest
from ._run import Run, Solver, warn_of_a_lost_wave
from ._simulation import single, stochastic, sweep


class Model:
    """An epidemic model, declared as flows between compartments.

    A model never changes. Its methods take any parameter or initial value by name, for that
    call alone.

    Parameters
    ----------
    name : str
        Shown in titles and messages.
    flows : list of Flow
        Every way in which people move.
    infected : list of str
        The compartments that carry the infection, whether or not they transmit it yet.
    parameters : dict
        A number, `Steps` or `Parameter` for each name that the rates use.
    initial : dict
        Every compartment, in order, with its size at time 0 as a number or a `Parameter`.
    scenarios : dict, optional
        Named sets of other values, for `scenario`.
    time_unit : str
        What the rates are measured in, for labels.

    Examples
    --------
    >>> sir = Model(
    ...     "SIR",
    ...     flows=[Flow("S", "I", "beta * S * I / N"), Flow("I", "R", "gamma * I")],
    ...     infected=["I"],
    ...     parameters={"beta": 0.3, "gamma": 0.1, "N": 1000},
    ...     initial={"S": 999, "I": 1, "R": 0},
    ... )
    >>> sir.name, sir.compartments, sir.infected
    ('SIR', ('S', 'I', 'R'), ('I',))
    >>> sir.parameters["beta"], sir.initial["S"], sir.flows[1].rate
    (0.3, 999.0, 'gamma * I')
    >>> round(sir.simulate(160)["I"].max())
    301
    """

    def __init__(
        self,
        name: str,
        flows: Sequence[Flow],
        infected: Sequence[str],
        parameters: Mapping[str, Any],
        initial: Mapping[str, Any],
        *,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        time_unit: str = "days",
    ) -> None:
        self._system = system = System(
            str(name),
            flows,
            [infected] if isinstance(infected, str) else infected,
            _described(parameters, "parameters"),
            _described(initial, "initial"),
            time_unit,
        )
        self._values = system.updated({}, {key: it.value for key, it in system.about.items()})
        self._scenarios = {key: system.updated({}, it) for key, it in (scenarios or {}).items()}

    @property
    def name(self) -> str:
        """The name that the model was declared with."""
        return self._system.name

    @property
    def flows(self) -> tuple[Flow, ...]:
        """The flows, as declared."""
        return self._system.flows

    @property
    def compartments(self) -> tuple[str, ...]:
        """The names of the compartments, in order."""
        return self._system.compartments

    @property
    def infected(self) -> tuple[str, ...]:
        """The compartments that carry the infection."""
        return self._system.infected

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of the parameters' values, by name."""
        return {name: self._values[name] for name in self._system.parameters}

    @property
    def initial(self) -> dict[str, Any]:
        """A copy of the compartments' sizes at time 0, by name."""
        return {name: self._values[name] for name in self.compartments}

    @property
    def scenarios(self) -> tuple[str, ...]:
        """The names that `scenario` takes."""
        return tuple(self._scenarios)

    def _with(self, changes: Values) -> dict[str, Any]:
        return self._system.updated(self._values, changes)

    def _run(self, values: Values, t: Array, solve: Solver) -> Run:
        effective = partial(reproduction.effective, self._system, values, t)
        return Run(self._system, t, solve, effective)

    def with_values(self, /, **values: Any) -> "Model":
        """Return a model with other parameters or initial values.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.with_values(beta=0.02, I=5).initial
        {'S': 99.0, 'I': 5.0, 'R': 0.0}
        """
        changed = copy.copy(self)
        changed._values = self._with(values)
        return changed

    def scenario(self, name: str) -> "Model":
        """Return the model with one of its named sets of values.

        Examples
        --------
        >>> from seir_course import models
        >>> models.seiqrdv.scenario("peru").parameters["Lambda"]
        1700.0
        """
        if name not in self._scenarios:
            raise ValueError(
                f"{self.name} has no scenario {name!r}. {suggest(name, self._scenarios)}"
            )
        return self.with_values(**self._scenarios[name])

    def rhs(self, t: float, y: ArrayLike, /, **values: Any) -> Array:
        """Return how fast each compartment changes in state `y`, as `solve_ivp` expects.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.rhs(0, [99, 1, 0])
        array([-4.95,  3.95,  1.  ])
        """
        return single.slope(self._system, self._with(values), t, y)

    def simulate(self, times: ArrayLike, /, **values: Any) -> Run:
        """Solve the differential equations, each compartment to within 1e-6 of its peak.

        Parameters
        ----------
        times : number or array
            The last day, for output on every day from 0; or the output times themselves.
            The initial state is always that of time 0.
        **values
            Other parameters or initial values. Arrays give a sweep, and broadcast as in NumPy.

        Examples
        --------
        >>> import numpy as np
        >>> from seir_course import Steps, models
        >>> models.sir.simulate([1, 2], beta=Steps({0: 0.05, 1: 0}))["S"].round(2)
        array([60.81, 60.81])
        >>> models.sir.simulate(20, beta=np.linspace(0.01, 0.1, 50))["I"].shape
        (50, 21)
        """
        chosen, t = self._with(values), single.output_times(times)
        solve = sweep.solve if sweep_shape(chosen) else single.solve
        run = self._run(chosen, t, partial(solve, self._system, chosen, t))
        warn_of_a_lost_wave(run)
        return run

    def simulate_stochastic(
        self, times: ArrayLike, /, runs: int | None = None, seed: Any = None, **values: Any
    ) -> Run:
        """Simulate whole people, one random event at a time, by Gillespie's exact method.

        Initial values must be whole numbers. Rates in ``t`` and arrays as values are refused.

        Parameters
        ----------
        times : number or array
            As in `simulate`.
        runs : int, optional
            How many runs; each compartment gets a row for each. By default one run, without rows.
        seed : int, optional
            The same seed gives the same runs.

        Examples
        --------
        >>> from seir_course import models
        >>> run = models.sir.simulate_stochastic(20, runs=100, seed=1)
        >>> run["I"].shape, bool((run["S"] + run["I"] + run["R"] == 100).all())
        ((100, 21), True)
        """
        chosen, t = self._with(values), single.output_times(times)
        return self._run(chosen, t, stochastic.solver(self._system, chosen, t, runs, seed))

    def r0(self, /, **values: Any) -> Any:
        """Return the spectral radius of the next-generation matrix at the disease-free state.

        Arrays as values give an array. A model that has no R0 raises a ValueError that says why.

        Examples
        --------
        >>> from seir_course import models
        >>> round(models.seir.r0(), 4), models.sir.r0(beta=[0.01, 0.02])
        (4.8534, array([1., 2.]))
        """
        chosen = self._with(values)
        single.check_start(self._system, chosen)
        return reproduction.r0(self._system, chosen)

    def r0_formula(self, /, **values: Any) -> sympy.Expr:
        """Return R0 as a SymPy expression in plain symbols named after the parameters.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir_demography.r0_formula()
        N*beta/(gamma + mu)
        """
        return reproduction.r0_formula(self._system, self._with(values))

    def next_generation(self) -> tuple[sympy.Matrix, sympy.Matrix]:
        """Return F (new infections) and W (other moves), with nobody infected.

        Rows and columns follow `infected`. The next-generation matrix is ``F * W.inv()``.
        Many books write V for W.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.next_generation()
        (Matrix([[S*beta]]), Matrix([[gamma]]))
        """
        return reproduction.next_generation(self._system)

    def disease_free(self, /, **values: Any) -> dict[str, float]:
        """Return the state at which R0 is taken. In a closed population, all are susceptible.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.disease_free()
        {'S': 100.0, 'I': 0.0, 'R': 0.0}
        """
        return disease_free.state(self._system, self._with(values))

    def equilibria(self, /, **values: Any) -> list[Equilibrium]:
        """Return every state of rest without negative compartments, the disease-free one first.

        Examples
        --------
        >>> from seir_course import models
        >>> free, endemic = models.sir_demography.equilibria()
        >>> free.stable, endemic.stable, round(endemic.state["S"], 1)
        (False, True, 20.2)
        """
        return equilibria.equilibria(self._system, self._with(values))

    def jacobian(self, state: Mapping[str, float] | None = None, /, **values: Any) -> Any:
        """Return the Jacobian: as a SymPy matrix, or as an array of numbers at a given state.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.jacobian()[1, :]
        Matrix([[I*beta, S*beta - gamma, 0]])
        >>> models.sir.jacobian({"S": 100, "I": 0, "R": 0})[1]
        array([0., 4., 0.])
        """
        return equilibria.jacobian(self._system, self._with(values), state)

    def diagram(self) -> Any:
        """Return the flow diagram, which a notebook displays.

        Its ``save(path)`` writes a .png, .svg or .pdf file, and its ``alt`` lists the flows.

        Examples
        --------
        >>> from seir_course import models
        >>> diagram = models.seir.diagram()
        """
        from ._diagram import display

        return display.diagram(self._system)

    def _ipython_display_(self) -> None:
        from ._diagram import display

        display.show(self._system, self._values)

    def equations(self) -> dict[str, sympy.Expr]:
        """Return the right-hand side of each compartment's equation, in plain SymPy symbols.

        Examples
        --------
        >>> from seir_course import models
        >>> models.sir.equations()["I"]
        I*S*beta - I*gamma
        """
        return dict(zip(self.compartments, self._system.derivatives, strict=True))

    def __repr__(self) -> str:
        return f"<Model {self.name}: {', '.join(self.compartments)}>"


def _described(entries: Mapping[str, Any], argument: str) -> dict[str, Parameter]:
    if not isinstance(entries, Mapping):
        raise TypeError(f"`{argument}` must be a dict of names and values, not {entries!r}.")
    return {key: it if isinstance(it, Parameter) else Parameter(it) for key, it in entries.items()}
