open module example.to {
    requires transitive java.sql;
    requires transitive;
    exports example.api to one, two;
    provides example.Api with example.Impl;
}
