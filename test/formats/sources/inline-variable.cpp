// Several objects have the variable, and only one may initialise it.
extern "C" int next();
inline int shared = next();
extern "C" int READER() { return shared; }
