"""The search for the balanced plans, from which a planner's short list comes.

They lie on one thin edge of the front, and need anneals that are far longer than a child's turn.
So a few such `chains` run on from generation to generation, under the direction of `campaign`.
"""
