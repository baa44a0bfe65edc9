// In a terminal, jest sets this for its workers, from which every program under test would inherit it.
delete process.env.FORCE_COLOR;
