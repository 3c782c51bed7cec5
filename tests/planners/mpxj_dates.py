"""Prints, as JSON, what MPXJ reads in each file named, and the dates that its own schedulers then give."""

import json
import sys

import jpype
import mpxj  # noqa: F401 - puts its jars on the class path

jpype.startJVM()


def java(name):
    return jpype.JClass(f"org.mpxj.{name}")


def read(path):
    project = java("reader.UniversalProjectReader")().read(path)
    tasks = [task for task in project.getTasks() if not task.hasChildTasks() and task.getDuration() is not None]
    fields = [field for field in project.getCustomFields() if str(field.getAlias()).startswith("islands")]
    rows = [
        {
            "stored": [str(task.getStart()), str(task.getFinish())],
            "marks": {str(one.getAlias()): str(task.get(one.getFieldType()) or "") for one in fields},
            "links": len(task.getPredecessors()),
            "work": {
                str(one.getResource().getName()): float(one.getRemainingWork().getDuration())
                for one in task.getResourceAssignments()
                if one.getResource()
            },
        }
        for task in tasks
    ]
    properties = project.getProjectProperties()
    if str(properties.getFileType()) == "MSPDI":
        java("cpm.MicrosoftScheduler")().schedule(project, properties.getStartDate())
    else:
        java("cpm.PrimaveraScheduler")().schedule(project, properties.getPlannedStart())
    for task, row in zip(tasks, rows, strict=True):
        row["scheduled"] = [str(task.getStart()), str(task.getFinish())]
    return {str(task.getName()): row for task, row in zip(tasks, rows, strict=True)}


print(json.dumps([read(path) for path in sys.argv[1:]]))
