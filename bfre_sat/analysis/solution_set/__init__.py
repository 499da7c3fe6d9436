"""The whole solution set: boxes that cover it, its extreme points and the variables' ranges."""
