"""The methods: each turns a task into a solution."""
