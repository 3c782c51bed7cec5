"""A synthetic firm's sites, each in a file of its own. Each lifts with the firm's one crane, and then fits out."""

from tests.planners import files
from tests.planners.files import at


def p6_site(code, lift=3, fit=2, spare=0, *, crane=1, units=1, project=(), **tables):
    """With `spare` days, other work of that length leaves the lift some float."""
    tasks = [files.activity("lift", lift, task_name="Lift"), files.activity("fit", fit, task_name="Fit out")]
    tasks += [files.activity("other", spare, task_name="Drains")] if spare else []
    given = {
        "PROJECT": [files.project(proj_short_name=code, **dict(project))],
        "TASKRSRC": [files.assignment("lift", "crane", units, lift)],
        **files.resources(crane=crane),
    }
    return files.xer(*tasks, links=[files.link("lift", "fit")], **given | tables)


def ms_site(lift=3, fit=2, **fields):
    crane = {"UID": 1, "Name": "The crane", "Type": 1, "MaxUnits": 1, "StandardRate": 10}
    tasks = [files.ms_task(1, lift, Name="Lift"), files.ms_task(2, fit, files.ms_link(1), Name="Fit out")]
    return files.msproject(*tasks, resources=[crane], assignments=[files.ms_assignment(1, 1, 1, lift)], **fields)


def p6_xml_site(lift=3):
    crane = {"CalendarObjectId": 1, "Id": "crane", "Name": "The crane", "ObjectId": 1, "ResourceType": "Labor"}
    rate = {"EffectiveDate": at(1), "MaxUnitsPerTime": 1, "ObjectId": 1, "PricePerUnit": 10, "ResourceObjectId": 1}
    share = {"ActivityObjectId": 1, "ObjectId": 1, "RemainingCost": 80 * lift, "RemainingUnits": 8 * lift}
    share |= {"RemainingUnitsPerTime": 1, "ResourceObjectId": 1}
    own = {"Id": "W", "ResourceAssignment": share}
    return files.p6_xml(files.p6_activity(1, lift, Name="Lift"), project=own, Resource=crane, ResourceRate=rate)


def saved(folder, **contents):
    """The paths of these files, each named after its site."""
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{name}{'.xml' if text.startswith('<?') else '.xer'}" for name, text in contents.items()]
    for path, text in zip(paths, contents.values(), strict=True):
        path.write_bytes(text.encode())
    return paths
