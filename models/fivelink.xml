<mujoco model="fivelink">
  <!--
    The five-link walker of Ohgane and Ei: a point mass at the hip, two thighs and two shanks, 70 kg.
    It has no muscles: its controller applies joint torques. The paper uses m l^2 / 3 as each link's
    inertia about its centre, and so does this file.
  -->
  <include file="scene.xml"/>
  <option timestep="0.0005" gravity="0 0 -9.8" impratio="1"/>

  <default>
    <default class="ground">
      <pair friction="1 1 0 0 0"/>
    </default>
  </default>

  <worldbody>
    <body name="pelvis" pos="0 0 0.9">
      <joint name="pelvis_tx" type="slide" axis="1 0 0"/>
      <joint name="pelvis_ty" type="slide" axis="0 0 1" ref="0.9"/>
      <inertial mass="48" pos="0 0 0" diaginertia="1 1 1"/>
      <site name="trunk"/>
      <camera name="side" mode="trackcom" pos="0 -3.2 0" xyaxes="1 0 0 0 0 1"/>
      <light mode="trackcom" directional="true" pos="1 -1.5 3" dir="-1 1.5 -4" diffuse="0.4 0.4 0.4" specular="0.1 0.1 0.1"/>
      <geom class="visual" size="0.09" fromto="0 -0.04 0.02 0 0.04 0.02" material="trunk"/>
      <body name="femur_r" pos="0 -0.09 0">
        <joint name="hip_flexion_r"/>
        <inertial mass="7" pos="0 0 -0.2" diaginertia="0.373333 0.373333 0.01"/>
        <geom class="visual" size="0.038" fromto="0 0 0 0 0 -0.4" rgba="0.85 0.45 0.3 1"/>
        <body name="tibia_r" pos="0 0 -0.4">
          <joint name="knee_angle_r"/>
          <inertial mass="4" pos="0 0 -0.25" diaginertia="0.333333 0.333333 0.01"/>
          <geom name="tip_r" class="sole" size="0.02" pos="0 0 -0.5"/>
          <geom name="shank_r" class="shell" size="0.02" fromto="0 0 0 0 0 -0.48"/>
          <geom class="visual" type="sphere" size="0.045" material="trunk"/>
          <geom class="visual" size="0.022" fromto="0 0 0 0 0 -0.47" rgba="0.85 0.45 0.3 1"/>
        </body>
      </body>
      <body name="femur_l" pos="0 0.09 0">
        <joint name="hip_flexion_l"/>
        <inertial mass="7" pos="0 0 -0.2" diaginertia="0.373333 0.373333 0.01"/>
        <geom class="visual" size="0.038" fromto="0 0 0 0 0 -0.4"/>
        <body name="tibia_l" pos="0 0 -0.4">
          <joint name="knee_angle_l"/>
          <inertial mass="4" pos="0 0 -0.25" diaginertia="0.333333 0.333333 0.01"/>
          <geom name="tip_l" class="sole" size="0.02" pos="0 0 -0.5"/>
          <geom name="shank_l" class="shell" size="0.02" fromto="0 0 0 0 0 -0.48"/>
          <geom class="visual" type="sphere" size="0.045" material="trunk"/>
          <geom class="visual" size="0.022" fromto="0 0 0 0 0 -0.47"/>
        </body>
      </body>
    </body>
  </worldbody>

  <contact>
    <pair class="ground" geom1="floor" geom2="tip_r"/>
    <pair class="ground" geom1="floor" geom2="tip_l"/>
  </contact>

  <sensor>
    <contact name="ground_r" body1="tibia_r" data="force pos" reduce="netforce"/>
    <contact name="ground_l" body1="tibia_l" data="force pos" reduce="netforce"/>
  </sensor>

  <keyframe>
    <key name="home" qpos="0 0.92 0 0 0 0"/>
  </keyframe>
</mujoco>
