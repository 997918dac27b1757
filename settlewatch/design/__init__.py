"""Design calculations: staged loading, design settlement and riprap beds."""
