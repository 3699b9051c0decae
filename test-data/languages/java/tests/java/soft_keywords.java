sealed interface Shape permits Circle { }

record Circle(int record) implements Shape {
    Circle { int sealed = record, non = 1; record = non-sealed; }
}

non-sealed class Open {
    int pick(Kind kind) {
        return switch (kind) {
            case A, B -> 1;
            default -> { var yield = 2; yield yield; }
        };
    }
}
