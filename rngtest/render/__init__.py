"""Results as terminal text, HTML, JSON and JUnit. A renderer sees a result and nothing else."""
