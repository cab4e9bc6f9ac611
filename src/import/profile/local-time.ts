import { HOUR, MINUTE } from '../../schema/calendar.js';
import { isTimeZone, TimeZone } from '../../schema/time-zone.js';
import { remembering } from '../../util/remember.js';

/** Turns instants into the wall time of a zone that a file names, by its name or its offset. An unknown one is UTC. */
export const wallClockOf = remembering((zone: string): ((instant: number) => number) => {
  const fixed = /^(?:UTC)?([+-])(\d\d):(\d\d)$/.exec(zone);
  if (fixed) {
    const offset = (fixed[1] === '-' ? -1 : 1) * (Number(fixed[2]) * HOUR + Number(fixed[3]) * MINUTE);
    return (instant) => instant + offset;
  }
  const timeZone = new TimeZone(isTimeZone(zone) ? zone : 'UTC');
  // `Intl` refuses an instant that no `Date` can hold.
  return (instant) => (Math.abs(instant) < 8e15 ? timeZone.wallTime(instant) : instant);
});
