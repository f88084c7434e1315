package io.sippush.sender;

/** How content travels. */
public enum Mode {
  /** MESSAGE, unless the terminal is known to take sessions and the content is over 64 KiB. */
  AUTO,
  /** MESSAGE: inline while the whole request is at most 1300 bytes, else by indirection. */
  PAGER,
  /** MESSAGE with a URL from which the terminal fetches the content (RFC 4483). */
  INDIRECT,
  /** INVITE and MSRP. Only this mode confirms that every byte arrived. */
  SESSION
}
