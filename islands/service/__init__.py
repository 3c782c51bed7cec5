"""`islands serve`: a queue of runs behind web pages and routes.

The server keeps the queue, and opens no planner's file. All that reads one, or searches, runs in a child process.

    web/ (routes and pages) -> office.py -> dispatcher.py, children.py -> work/ (in the child)
"""
