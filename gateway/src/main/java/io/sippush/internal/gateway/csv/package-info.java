/** Lists of recipients and rules, as spreadsheets save them. */
@NullMarked
package io.sippush.internal.gateway.csv;

import org.jspecify.annotations.NullMarked;
