class Mistakes {
    size() { return 1; }

    void first() {
        int a = 1
        go(a);
    }

    static static void second() { }
}
