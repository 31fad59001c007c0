package javax.annotation;

/** The generated sources carry this mark, which Java itself no longer ships. */
public @interface Generated {
  String[] value();

  String comments() default "";
}
