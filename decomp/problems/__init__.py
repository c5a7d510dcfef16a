"""What each problem is: instance, readers, plan, verification, generator and picture."""
