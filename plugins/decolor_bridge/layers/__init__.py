"""What a run does to a document's layers, decided once and without an editor.

An editor describes its document as a `stack.LayerStack`, `rules` turns that into a `plan.LayerPlan`, `review`
checks the earlier results in the plan against their pixels, and the editor carries the plan out.
"""
