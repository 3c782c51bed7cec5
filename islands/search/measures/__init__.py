"""The search for the measures to take. One deme does it, whose members each have measures of their own."""
