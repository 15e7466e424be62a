"""Site files with shifts, and the times of the problems that they give."""

from zoneinfo import ZoneInfo

from tests.support.exports import imported, site_text

EXPORT = "Order,Bin,Qty\n1,A-1,1"
PARIS = ZoneInfo("Europe/Paris")
MONDAY = "2026-03-16"


def site_with(*groups, top=""):
    """Each of `groups` is the settings of one [[pickers]] section."""
    sections = (f'id = "{chr(97 + at)}"\n{each}' for at, each in enumerate(groups))
    return site_text(top) + "\n[[pickers]]\n".join(sections)


def planned(site, start=f"{MONDAY} 06:00", export=EXPORT):
    return imported(export, site, start_time=start)


def shown(message, field, form="%a %H:%M"):
    is_set = message.HasField(field)
    return format(getattr(message, field).ToDatetime(PARIS), form) if is_set else None


def hours_of(result, form="%a %H:%M"):
    return {
        each.id: (shown(each, "available_time", form), shown(each, "shift_end_time", form))
        for each in result.problem.pickers
    }


def breaks_of(result, form="%H:%M"):
    return [
        [f"{shown(b, 'start_time', form)}-{shown(b, 'end_time', form)}" for b in picker.breaks]
        for picker in result.problem.pickers
    ]
