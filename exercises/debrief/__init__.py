"""What is learnt from an exercise: notes, hindsight, feedback and the after-action report."""
