class Habits {
    void f() {
        each(x => 1);
    }

    boolean g() {
        return a === b;
    }

    int h = ;
}
