mod meaning;
mod paths;
