"""The paper's own steps: grouping parts, a preliminary plan, and corrections."""
