"""Where epochs run: on Ray actors, or on threads of this process."""
