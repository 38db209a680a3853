"""The one table of the keys that an instance and its machines, jobs and constraints may have.

JSON, the builder, changes, tables, the stored form, OpenAPI, wording and the page all take their keys from here.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from math import inf
from typing import Annotated, Any, Literal, get_args

from slc.model.arrays import ByMachine, Floats, Mask, Objects
from slc.model.changeover_kind import ChangeoverList
from slc.model.changeovers import NO_CHANGEOVERS, Changeovers
from slc.model.date_kinds import Breaks, Date, Intervals, Lags, Notes, Predecessors, Shifts
from slc.model.kinds import Choice, Flag, Kind, MachineList, Moment, Number, NumberByMachine, Text
from slc.model.result import Objective

Owner = Literal["instance", "machine", "job", "constraint"]
Unit = Literal["time", "amount", "amount per time", "cost per amount"]


@dataclass(frozen=True, eq=False)
class Key:
    """One row of the table.

    Attributes:
        owner: What has the key.
        name: Its name in JSON and in Python.
        kind: The type and range of its value.
        default: Its value where it is not stated. An infinite number stands for none.
        title: What prose calls it.
        description: What it means.
        stored_since: The first format of stored instances that has it. A new key needs a format that is not released.
        unit: What its number measures, if anything.
        phrase: What is said of an owner that has it, if that is not "has a" and the title.
        affects_plan: False for a label, which no solver needs to honour.
        matters_with: If it affects the plan only beside one of some other keys, their attributes.
        in_place_of: The keys that its owner cannot have beside it.
        caption: What the page writes over its field, if that is not the title.
        prominent: Whether the what-if form shows its field without being asked.
        headings: What else than its name may head it in a table: lower-case phrases, with commas between them.
        column_holds: What its column in a table of jobs holds, if that is not "the" title "of each job".
        attribute: The attribute of an instance that holds its values.
    """

    owner: Owner
    name: str
    kind: Kind
    _: KW_ONLY
    default: Any
    title: str
    description: str
    stored_since: int
    unit: Unit | None = None
    phrase: str = ""
    affects_plan: bool = True
    matters_with: tuple[str, ...] = ()
    in_place_of: tuple[str, ...] = ()
    caption: str = ""
    prominent: bool = False
    headings: str = ""
    column_holds: str = ""
    attribute: str = ""

    @property
    def shows_default(self) -> bool:
        """Whether the default is a value that a user could state, and not one that stands for none."""
        if isinstance(self.kind, Number):
            in_range = self.default > 0 or self.kind.range != "above zero"
            return bool(self.kind.is_number and abs(self.default) < inf and in_range)
        return isinstance(self.kind, Flag | Choice)

    @property
    def keyword(self) -> str:
        """Its name as a table spells it."""
        return self.name.replace("_", " ")


def _label(name: str, description: str, *, stored_since: int, headings: str = "") -> Key:
    words: dict[str, Any] = {"title": name.replace("_", " "), "description": description, "headings": headings}
    return Key("instance", name, Text(), default=None, **words, stored_since=stored_since, affects_plan=False)


# fmt: off
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class KeyValues:
    """A field for each key. The instance's own keys hold one value, and the others a column."""

    name: Annotated[str | None, _label("name", "The instance's name.", stored_since=1)]
    objective: Annotated[Objective, Key(
        "instance", "objective", Choice(get_args(Objective)), default="makespan", stored_since=2,
        title="objective", phrase="has another objective than the makespan", headings="minimise, minimize",
        description="What is minimised. Any `due` makes `tardiness` the default, and `cost` needs a deadline.",
    )]
    overall_deadline: Annotated[float, Key(
        "instance", "deadline", Moment(ends_day=True), default=inf, unit="time", stored_since=2,
        title="deadline", description="No piece ends after this.",
        prominent=True, headings="horizon, time horizon, planning horizon, finish by",
    )]
    time_unit: Annotated[str | None, _label(
        "time_unit", "The label of times, such as `h`.", stored_since=2, headings="time units, unit of time",
    )]
    amount_unit: Annotated[str | None, _label(
        "amount_unit", "The label of amounts, such as `t`.", stored_since=2, headings="amount units, unit of amount",
    )]
    begins: Annotated[str | None, Key(
        "instance", "begins", Date(), default=None, stored_since=3, affects_plan=False,
        title="beginning", caption="begins",
        description="The date and time of time 0, in ISO 8601. With it, points in time may be dates.",
    )]
    timezone: Annotated[str | None, _label(
        "timezone", "An IANA time zone, such as `Europe/Berlin`, whose changes of the clocks then count.",
        stored_since=3, headings="time zone",
    )]
    overall_shifts: Annotated[str | None, Key(
        "instance", "shifts", Shifts(), default=None, stored_since=3,
        title="shifts", description="The weekly working hours, such as `Mon-Fri 06:00-22:00`. They need `begins`.",
        phrase="has shifts",
    )]
    changeovers: Annotated[Changeovers, Key(
        "instance", "changeovers", ChangeoverList(), default=NO_CHANGEOVERS, unit="time", stored_since=3,
        title="changeovers", phrase="has changeovers",
        description="The times to change a machine from one family to another. The first entry that matches counts.",
    )]

    speed: Annotated[Floats, Key(
        "machine", "speed", Number("above zero"), default=1, stored_since=2,
        title="speed", description="Multiplies every rate. It does not shorten a set-up.",
        prominent=True,
        headings="factor, relative speed, efficiency, geschwindigkeit, vitesse, velocidad, velocidade",
    )]
    ready: Annotated[Floats, Key(
        "machine", "ready", Moment(before_begins="is zero"), default=0, unit="time", stored_since=2,
        title="first hour", description="No piece starts before this.", phrase="is not there all the time",
        caption="ready", prominent=True, headings="from, start, begin, open, von, ab, beginn, desde, inicio, debut",
    )]
    until: Annotated[Floats, Key(
        "machine", "until", Moment(ends_day=True), default=inf, unit="time", stored_since=2,
        title="last hour", description="No piece ends after this.", phrase="is not there all the time",
        caption="until", prominent=True, headings="to, till, end, close, stop, bis, ende, ate, hasta, fim, fin",
    )]
    machine_family: Annotated[Objects, Key(
        "machine", "family", Text(), default=None, stored_since=3,
        title="family", description="What the machine is set up for at the start.", phrase="is set up for a family",
        caption="set up for", headings="set up for", matters_with=("changeovers",),
    )]
    breaks: Annotated[Intervals, Key(
        "machine", "breaks", Breaks(), default=None, unit="time", stored_since=3,
        title="breaks", description="When the machine stands still: a list of `[from, until]`.", phrase="has breaks",
    )]
    shifts: Annotated[Objects, Key(
        "machine", "shifts", Shifts(), default=None, stored_since=3,
        title="shifts", description="Its weekly working hours, in place of the instance's.", phrase="has shifts",
        headings="working hours, opening hours, calendar, schicht, schichten, turno",
    )]

    job_min: Annotated[Floats, Key(
        "job", "min", Number(), default=0, unit="amount", stored_since=1,
        title="min", description="The least amount.", caption="minimum", prominent=True,
    )]
    job_max: Annotated[Floats, Key(
        "job", "max", Number(), default=inf, unit="amount", stored_since=1,
        title="max", description="The greatest amount.", caption="maximum", prominent=True,
    )]
    rate: Annotated[ByMachine, Key(
        "job", "rate", NumberByMachine("above zero"), default=1, unit="amount per time", stored_since=2,
        title="rate", description="Amount per unit of time. By machine name, it also says which machines can do it.",
        headings="throughput, speed, productivity",
    )]
    time: Annotated[ByMachine, Key(
        "job", "time", NumberByMachine(), default=inf, unit="time", stored_since=2,
        title="fixed time", caption="time", prominent=True, in_place_of=("rate", "min", "max"),
        description="In place of `rate`, `min` and `max`: the job has the amount 1, and takes this long at speed 1.",
    )]
    setup: Annotated[ByMachine, Key(
        "job", "setup", NumberByMachine(), default=0, unit="time", stored_since=2,
        title="set-up", description="Paid by each piece of positive amount. A machine that is left out pays 0.",
        headings="set up, changeover, change over, make ready, makeready, rustzeit",
        column_holds="the set-up time of each job",
    )]
    on: Annotated[ByMachine, Key(
        "job", "on", MachineList(), default=1, stored_since=2,
        title="machines", description="The machines that can do the job.", phrase="runs only on some machines",
        caption="runs on",
        headings="eligible, eligibility, capable, compatible, can, run on, allowed on, allowed machine, only on",
        column_holds="the machines that can do each job",
    )]
    min_batch: Annotated[Floats, Key(
        "job", "min_batch", Number(), default=0, unit="amount", stored_since=2,
        title="smallest batch", description="Each piece is zero or at least this amount.",
        headings="minimum batch, smallest batch, min lot, minimum lot, batch min, min run, moq",
    )]
    split: Annotated[Mask, Key(
        "job", "split", Flag(), default=False, stored_since=2,
        title="splitting", description="Whether the job may have pieces on several machines, even at the same time.",
        phrase="may be split", caption="split", headings="splittable, can split, may split, divisible",
        column_holds="whether each job may be split",
    )]
    cost: Annotated[Floats, Key(
        "job", "cost", Number("any"), default=0, unit="cost per amount", stored_since=2,
        title="cost", description="The cost of a unit of amount. It may be negative, for a profit.",
        headings="price, kosten, cout", column_holds="the cost of one unit of each job",
    )]
    release: Annotated[Floats, Key(
        "job", "release", Moment(before_begins="is zero"), default=0, unit="time", stored_since=3,
        title="release", description="Its work starts no earlier. Its changeover and set-up may.",
        headings="released, earliest, ready, arrival, arrive, available from, available at, available on, not before, "
        "start after, can start, t start before, cannot start, freigabe, fruhester, fruhestens, "
        "liberacao, liberacion, plus tot",
    )]
    due: Annotated[Floats, Key(
        "job", "due", Moment("any", ends_day=True, before_begins="counts"), default=inf, unit="time", stored_since=3,
        title="due date", description="The job is late by how far its last piece ends after this.", caption="due",
        headings="promised, promise, ship by, ship date, deliver by, delivery date, needed by, need by, required by, "
        "ready by, wanted, termin, lieferdatum, fallig, echeance, livraison, entrega, scadenza, consegna",
    )]
    weight: Annotated[Floats, Key(
        "job", "weight", Number(), default=1, stored_since=3,
        title="weight", description="What a unit of its lateness adds to the tardiness.",
        headings="penalty, importance",
    )]
    job_deadline: Annotated[Floats, Key(
        "job", "deadline", Moment(ends_day=True), default=inf, unit="time", stored_since=3,
        title="deadline", description="No piece of the job ends after this.",
        headings="latest, must finish, must end, finish by, end by, done by, complete by, no later than, not after, "
        "cut off, cutoff, frist, spatestens, spatestes, date limite, fecha limite, data limite, prazo final",
    )]
    after: Annotated[Lags, Key(
        "job", "after", Predecessors(), default=None, unit="time", stored_since=3,
        title="predecessors", phrase="waits for other jobs", caption="after",
        description="A list of jobs, or `{job: lag}`. Its work starts no earlier than the lag after each that is made.",
        headings="predecessor, pred, depend, dependency, dependencie, prerequisite, wait for, follow, preceded by, "
        "blocked by, previous, vorganger, predecesseur, predecesor, predecessora, depende",
        column_holds="the jobs that each job waits for",
    )]
    family: Annotated[Objects, Key(
        "job", "family", Text(), default=None, stored_since=3,
        title="family", description="What changeovers go by. By default it is the job's own name.",
        matters_with=("changeovers",),
    )]
    step: Annotated[Floats, Key(
        "job", "step", Number("above zero"), default=0, unit="amount", stored_since=3,
        title="step", description="Each piece is a whole multiple of this amount.",
        headings="batch size, lot size, pack size, batch qty, batch quantity, multiple, increment, per batch, "
        "tank size, losgrosse, chargengrosse, taille de lot, tamanho do lote, tamano de lote",
    )]
    pause: Annotated[Mask, Key(
        "job", "pause", Flag(), default=True, stored_since=3,
        title="pausing", description="Whether a piece may pause over a break.", phrase="cannot pause",
        caption="may pause", headings="interruptible",
        column_holds="whether each job may pause over a break",
        matters_with=("breaks", "shifts", "overall_shifts"),
    )]
    at: Annotated[Floats, Key(
        "job", "at", Moment(), default=inf, unit="time", stored_since=3,
        title="pinned start", description="Its piece starts exactly then.", phrase="is pinned to a time",
        caption="pinned at", headings="pinned, fixed start",
    )]
    notes: Annotated[Objects, Key(
        "job", "notes", Notes(), default=None, stored_since=3, affects_plan=False,
        title="notes", description="An object of texts, which the result and the handout repeat.",
    )]

    constraint_min: Annotated[Floats, Key(
        "constraint", "min", Number("any"), default=-inf, unit="amount", stored_since=1,
        title="min", description="The sum's lower limit.", caption="minimum", prominent=True,
    )]
    constraint_max: Annotated[Floats, Key(
        "constraint", "max", Number("any"), default=inf, unit="amount", stored_since=1,
        title="max", description="The sum's upper limit.", caption="maximum", prominent=True,
    )]
# fmt: on


KEYS: dict[str, Key] = {one.name: replace(get_args(one.type)[1], attribute=one.name) for one in fields(KeyValues)}
KEYS_OF: dict[Owner, dict[str, Key]] = {
    owner: {key.name: key for key in KEYS.values() if key.owner == owner} for owner in get_args(Owner)
}
# The keys of the paper's problem, in which the machines are identical and a job's amount is its time.
LINEAR_KEYS = frozenset({"job_min", "job_max", "constraint_min", "constraint_max"})
# The keys of plans against the clock. The result of an instance that states one says more of each piece.
DATED_KEYS = frozenset(name for name, key in KEYS.items() if key.stored_since == 3)


def default_values(counts: Mapping[Owner, int]) -> dict[str, Any]:
    """By attribute, the value of every key of these owners where none is stated. `counts` says how many there are."""
    return {
        key.attribute: key.default if owner == "instance" else key.kind.filled(key.default, count)
        for owner, count in counts.items()
        for key in KEYS_OF[owner].values()
    }
