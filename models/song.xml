<mujoco model="song">
  <!--
    The 3D walker of Song and Geyer (2015) with the centres of mass, limits and contact of Ramadan et al.
    (2021): 7 segments, 14 degrees of freedom, 22 muscles, 80 kg. The trunk's yaw inertia is raised from
    1.0 to 1.501 kg m^2, the least that a rigid body with the other two can have.
    
    A muscle acts through one lever tendon for each joint that it crosses, named muscle/joint. A fixed
    tendon gives a constant moment arm. A spatial tendon from a crank on the child segment to a point far
    above the joint gives r cos(angle - angle of the peak). The tendon named after the muscle itself holds
    its parameters and is only drawn.
    A constant arm plus a crank fits each published parabolic arm.
  -->
  <include file="scene.xml"/>

  <custom>
    <text name="muscle_model" data="geyer"/>
  </custom>

  <default>
    <!-- 58.9 kN/m and 1766 N s/m a sphere. -->
    <default class="ground">
      <pair friction="0.9 0.9 0 0 0" solref="-8628 -258.9" solimp="0.5177 0.5177 0.01" solreffriction="0 -103.5"/>
    </default>
    <!-- user: stiffness (N m/rad) and relaxation speed (rad/s) of the soft stop. -->
    <default class="stop"><joint user="17.19 0.01745"/></default>
    <!-- user: maximum force (N), optimal fibre length (m), tendon slack length (m),
         top speed (fibre lengths/s), pennation (rad), share of slow-twitch fibres. -->
    <default class="muscle">
      <tendon rgba="0.75 0.3 0.3 1"/>
      <default class="soleus"><tendon width="0.017" user="4000 0.04 0.26 6 0 0.81"/></default>
      <default class="tib_ant"><tendon width="0.012" user="800 0.06 0.24 12 0 0.7"/></default>
      <default class="gastroc"><tendon width="0.017" user="1500 0.05 0.4 12 0 0.54"/></default>
      <default class="vasti"><tendon width="0.024" user="6000 0.08 0.23 12 0 0.5"/></default>
      <default class="hamstrings"><tendon width="0.019" user="3000 0.1 0.31 12 0 0.44"/></default>
      <default class="glut_max"><tendon width="0.026" user="1500 0.11 0.13 12 0 0.5"/></default>
      <default class="iliopsoas"><tendon width="0.017" user="2000 0.11 0.1 12 0 0.5"/></default>
      <default class="rect_fem"><tendon width="0.014" user="1200 0.08 0.35 12 0 0.5"/></default>
      <default class="bifemsh"><tendon width="0.012" user="350 0.12 0.1 12 0 0.5"/></default>
      <default class="glut_med"><tendon width="0.018" user="3000 0.09 0.07 12 0 0.5"/></default>
      <default class="add_mag"><tendon width="0.016" user="4500 0.1 0.18 12 0 0.5"/></default>
    </default>
  </default>

  <worldbody>
    <body name="pelvis" pos="0 0 1">
      <joint name="pelvis_tx" type="slide" axis="1 0 0"/>
      <joint name="pelvis_ty" type="slide" axis="0 0 1" ref="1"/>
      <joint name="pelvis_tz" type="slide" axis="0 -1 0"/>
      <joint name="pelvis_rotation" axis="0 0 1"/>
      <joint name="pelvis_tilt"/>
      <joint name="pelvis_list" axis="1 0 0"/>
      <inertial mass="53.5" pos="0 0 0.3" diaginertia="4 2.5 1.501"/>
      <site name="trunk" pos="0 0 0.35"/>
      <camera name="side" mode="trackcom" pos="0 -3.2 0" xyaxes="1 0 0 0 0 1"/>
      <light mode="trackcom" directional="true" pos="1 -1.5 3" dir="-1 1.5 -4" diffuse="0.4 0.4 0.4" specular="0.1 0.1 0.1"/>
      <geom class="visual" type="ellipsoid" size="0.085 0.155 0.075" pos="0 0 0.055" material="trunk"/>
      <geom class="visual" type="ellipsoid" size="0.088 0.128 0.19" pos="0 0 0.23" material="trunk"/>
      <geom class="visual" type="ellipsoid" size="0.108 0.16 0.17" pos="0.005 0 0.385" material="trunk"/>
      <geom class="visual" size="0.052" fromto="-0.005 -0.15 0.485 -0.005 0.15 0.485" material="trunk"/>
      <geom class="visual" size="0.038" fromto="-0.005 0 0.52 0.01 0 0.63"/>
      <geom class="visual" type="ellipsoid" size="0.092 0.076 0.11" pos="0.022 0 0.69"/>
      <site name="hamstrings_r.1" pos="-0.065 -0.085 -0.04"/>
      <site name="glut_max_r.1" pos="-0.07 -0.075 0.09"/>
      <site name="glut_max_r.2" pos="-0.09 -0.09 -0.02"/>
      <site name="iliopsoas_r.1" pos="0.06 -0.07 0.1"/>
      <site name="iliopsoas_r.2" pos="0.075 -0.085 0"/>
      <site name="rect_fem_r.1" pos="0.07 -0.11 0.01"/>
      <site name="glut_med_r.1" pos="0 -0.13 0.1"/>
      <site name="add_mag_r.1" pos="0 -0.03 -0.03"/>
      <body name="femur_r" pos="0 -0.1 0">
        <joint name="hip_flexion_r" class="stop" range="-50 155"/>
        <joint name="hip_adduction_r" class="stop" axis="1 0 0" range="-50 15"/>
        <inertial mass="8.5" pos="0 0 -0.16" diaginertia="0.15 0.15 0.03"/>
        <geom class="visual" type="sphere" size="0.05"/>
        <geom class="visual" size="0.027" fromto="0 0 0 0 0 -0.46"/>
        <site name="above_knee_r" pos="0 0 100"/>
        <site name="gastroc_r.1" pos="-0.03 0 -0.42"/>
        <site name="vasti_r.1" pos="0.03 -0.005 -0.1196"/>
        <site name="vasti_r.2" pos="0.045 0 -0.44"/>
        <site name="glut_max_r.3" pos="-0.025 -0.01 -0.1472"/>
        <site name="iliopsoas_r.3" pos="0.02 0 -0.1288"/>
        <site name="rect_fem_r.2" pos="0.06 -0.01 -0.3864"/>
        <site name="bifemsh_r.1" pos="-0.02 -0.02 -0.23"/>
        <site name="glut_med_r.2" pos="0 -0.05 -0.06"/>
        <site name="add_mag_r.2" pos="0 0.02 -0.26"/>
        <body name="tibia_r" pos="0 0 -0.46">
          <joint name="knee_angle_r" class="stop" range="-155 -5"/>
          <inertial mass="3.5" pos="0 0 -0.18" diaginertia="0.05 0.05 0.003"/>
          <geom name="shank_r" class="shell" size="0.035" fromto="0 0 0 0 0 -0.41"/>
          <geom class="visual" type="sphere" size="0.042"/>
          <geom class="visual" size="0.021" fromto="0 0 0 0 0 -0.46"/>
          <site name="above_ankle_r" pos="0 0 100"/>
          <site name="gastroc_r/knee_crank" pos="-0.01804 0 -0.015138"/>
          <site name="vasti_r/knee_crank" pos="0.010277 0 0.002754"/>
          <site name="rect_fem_r/knee_crank" pos="0.010277 0 0.002754"/>
          <site name="soleus_r.1" pos="-0.022 -0.012 -0.16"/>
          <site name="tib_ant_r.1" pos="0.028 -0.008 -0.12"/>
          <site name="tib_ant_r.2" pos="0.032 0 -0.37"/>
          <site name="gastroc_r.2" pos="-0.06 0 -0.14"/>
          <site name="vasti_r.3" pos="0.03 0 -0.05"/>
          <site name="hamstrings_r.2" pos="-0.04 0 -0.05"/>
          <site name="rect_fem_r.3" pos="0.035 0 -0.04"/>
          <site name="bifemsh_r.2" pos="-0.03 -0.025 -0.05"/>
          <body name="calcn_r" pos="0 0 -0.46">
            <joint name="ankle_angle_r" class="stop" range="-40 20"/>
            <inertial mass="1.25" pos="0.02 0 -0.01" diaginertia="0.0007 0.005 0.005"/>
            <geom name="heel_in_r" class="sole" size="0.015" pos="-0.04 0.025 -0.065"/>
            <geom name="heel_out_r" class="sole" size="0.015" pos="-0.04 -0.025 -0.065"/>
            <geom name="ball_in_r" class="sole" size="0.015" pos="0.16 0.05 -0.065"/>
            <geom name="ball_out_r" class="sole" size="0.015" pos="0.16 -0.05 -0.065"/>
            <geom name="foot_r" class="shell" size="0.02" fromto="-0.035 0 -0.055 0.155 0 -0.055"/>
            <geom class="visual" type="ellipsoid" size="0.125 0.048 0.024" pos="0.06 0 -0.054"/>
            <geom class="visual" size="0.026" fromto="-0.01 0 -0.005 0.085 0 -0.05"/>
            <geom class="visual" size="0.026" fromto="-0.005 0 -0.005 -0.028 0 -0.052"/>
            <site name="soleus_r/ankle_crank" pos="-0.04146 0 -0.007311"/>
            <site name="tib_ant_r/ankle_crank" pos="0.020454 0 -0.003607"/>
            <site name="gastroc_r/ankle_crank" pos="-0.04146 0 -0.007311"/>
            <site name="soleus_r.2" pos="-0.035 -0.008 -0.035"/>
            <site name="tib_ant_r.3" pos="0.07 0 -0.035"/>
            <site name="gastroc_r.3" pos="-0.04 0 -0.035"/>
          </body>
        </body>
      </body>
      <site name="hamstrings_l.1" pos="-0.065 0.085 -0.04"/>
      <site name="glut_max_l.1" pos="-0.07 0.075 0.09"/>
      <site name="glut_max_l.2" pos="-0.09 0.09 -0.02"/>
      <site name="iliopsoas_l.1" pos="0.06 0.07 0.1"/>
      <site name="iliopsoas_l.2" pos="0.075 0.085 0"/>
      <site name="rect_fem_l.1" pos="0.07 0.11 0.01"/>
      <site name="glut_med_l.1" pos="0 0.13 0.1"/>
      <site name="add_mag_l.1" pos="0 0.03 -0.03"/>
      <body name="femur_l" pos="0 0.1 0">
        <joint name="hip_flexion_l" class="stop" range="-50 155"/>
        <joint name="hip_adduction_l" class="stop" axis="-1 0 0" range="-50 15"/>
        <inertial mass="8.5" pos="0 0 -0.16" diaginertia="0.15 0.15 0.03"/>
        <geom class="visual" type="sphere" size="0.05"/>
        <geom class="visual" size="0.027" fromto="0 0 0 0 0 -0.46"/>
        <site name="above_knee_l" pos="0 0 100"/>
        <site name="gastroc_l.1" pos="-0.03 0 -0.42"/>
        <site name="vasti_l.1" pos="0.03 0.005 -0.1196"/>
        <site name="vasti_l.2" pos="0.045 0 -0.44"/>
        <site name="glut_max_l.3" pos="-0.025 0.01 -0.1472"/>
        <site name="iliopsoas_l.3" pos="0.02 0 -0.1288"/>
        <site name="rect_fem_l.2" pos="0.06 0.01 -0.3864"/>
        <site name="bifemsh_l.1" pos="-0.02 0.02 -0.23"/>
        <site name="glut_med_l.2" pos="0 0.05 -0.06"/>
        <site name="add_mag_l.2" pos="0 -0.02 -0.26"/>
        <body name="tibia_l" pos="0 0 -0.46">
          <joint name="knee_angle_l" class="stop" range="-155 -5"/>
          <inertial mass="3.5" pos="0 0 -0.18" diaginertia="0.05 0.05 0.003"/>
          <geom name="shank_l" class="shell" size="0.035" fromto="0 0 0 0 0 -0.41"/>
          <geom class="visual" type="sphere" size="0.042"/>
          <geom class="visual" size="0.021" fromto="0 0 0 0 0 -0.46"/>
          <site name="above_ankle_l" pos="0 0 100"/>
          <site name="gastroc_l/knee_crank" pos="-0.01804 0 -0.015138"/>
          <site name="vasti_l/knee_crank" pos="0.010277 0 0.002754"/>
          <site name="rect_fem_l/knee_crank" pos="0.010277 0 0.002754"/>
          <site name="soleus_l.1" pos="-0.022 0.012 -0.16"/>
          <site name="tib_ant_l.1" pos="0.028 0.008 -0.12"/>
          <site name="tib_ant_l.2" pos="0.032 0 -0.37"/>
          <site name="gastroc_l.2" pos="-0.06 0 -0.14"/>
          <site name="vasti_l.3" pos="0.03 0 -0.05"/>
          <site name="hamstrings_l.2" pos="-0.04 0 -0.05"/>
          <site name="rect_fem_l.3" pos="0.035 0 -0.04"/>
          <site name="bifemsh_l.2" pos="-0.03 0.025 -0.05"/>
          <body name="calcn_l" pos="0 0 -0.46">
            <joint name="ankle_angle_l" class="stop" range="-40 20"/>
            <inertial mass="1.25" pos="0.02 0 -0.01" diaginertia="0.0007 0.005 0.005"/>
            <geom name="heel_in_l" class="sole" size="0.015" pos="-0.04 -0.025 -0.065"/>
            <geom name="heel_out_l" class="sole" size="0.015" pos="-0.04 0.025 -0.065"/>
            <geom name="ball_in_l" class="sole" size="0.015" pos="0.16 -0.05 -0.065"/>
            <geom name="ball_out_l" class="sole" size="0.015" pos="0.16 0.05 -0.065"/>
            <geom name="foot_l" class="shell" size="0.02" fromto="-0.035 0 -0.055 0.155 0 -0.055"/>
            <geom class="visual" type="ellipsoid" size="0.125 0.048 0.024" pos="0.06 0 -0.054"/>
            <geom class="visual" size="0.026" fromto="-0.01 0 -0.005 0.085 0 -0.05"/>
            <geom class="visual" size="0.026" fromto="-0.005 0 -0.005 -0.028 0 -0.052"/>
            <site name="soleus_l/ankle_crank" pos="-0.04146 0 -0.007311"/>
            <site name="tib_ant_l/ankle_crank" pos="0.020454 0 -0.003607"/>
            <site name="gastroc_l/ankle_crank" pos="-0.04146 0 -0.007311"/>
            <site name="soleus_l.2" pos="-0.035 0.008 -0.035"/>
            <site name="tib_ant_l.3" pos="0.07 0 -0.035"/>
            <site name="gastroc_l.3" pos="-0.04 0 -0.035"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>

  <contact>
    <pair class="ground" geom1="floor" geom2="heel_in_r"/>
    <pair class="ground" geom1="floor" geom2="heel_out_r"/>
    <pair class="ground" geom1="floor" geom2="ball_in_r"/>
    <pair class="ground" geom1="floor" geom2="ball_out_r"/>
    <pair class="ground" geom1="floor" geom2="heel_in_l"/>
    <pair class="ground" geom1="floor" geom2="heel_out_l"/>
    <pair class="ground" geom1="floor" geom2="ball_in_l"/>
    <pair class="ground" geom1="floor" geom2="ball_out_l"/>
  </contact>

  <tendon>
    <spatial name="soleus_r" class="soleus">
      <site site="soleus_r.1"/><site site="soleus_r.2"/>
    </spatial>
    <spatial name="tib_ant_r" class="tib_ant">
      <site site="tib_ant_r.1"/><site site="tib_ant_r.2"/><site site="tib_ant_r.3"/>
    </spatial>
    <spatial name="gastroc_r" class="gastroc">
      <site site="gastroc_r.1"/><site site="gastroc_r.2"/><site site="gastroc_r.3"/>
    </spatial>
    <spatial name="vasti_r" class="vasti">
      <site site="vasti_r.1"/><site site="vasti_r.2"/><site site="vasti_r.3"/>
    </spatial>
    <spatial name="hamstrings_r" class="hamstrings">
      <site site="hamstrings_r.1"/><site site="hamstrings_r.2"/>
    </spatial>
    <spatial name="glut_max_r" class="glut_max">
      <site site="glut_max_r.1"/><site site="glut_max_r.2"/><site site="glut_max_r.3"/>
    </spatial>
    <spatial name="iliopsoas_r" class="iliopsoas">
      <site site="iliopsoas_r.1"/><site site="iliopsoas_r.2"/><site site="iliopsoas_r.3"/>
    </spatial>
    <spatial name="rect_fem_r" class="rect_fem">
      <site site="rect_fem_r.1"/><site site="rect_fem_r.2"/><site site="rect_fem_r.3"/>
    </spatial>
    <spatial name="bifemsh_r" class="bifemsh">
      <site site="bifemsh_r.1"/><site site="bifemsh_r.2"/>
    </spatial>
    <spatial name="glut_med_r" class="glut_med">
      <site site="glut_med_r.1"/><site site="glut_med_r.2"/>
    </spatial>
    <spatial name="add_mag_r" class="add_mag">
      <site site="add_mag_r.1"/><site site="add_mag_r.2"/>
    </spatial>
    <spatial name="soleus_l" class="soleus">
      <site site="soleus_l.1"/><site site="soleus_l.2"/>
    </spatial>
    <spatial name="tib_ant_l" class="tib_ant">
      <site site="tib_ant_l.1"/><site site="tib_ant_l.2"/><site site="tib_ant_l.3"/>
    </spatial>
    <spatial name="gastroc_l" class="gastroc">
      <site site="gastroc_l.1"/><site site="gastroc_l.2"/><site site="gastroc_l.3"/>
    </spatial>
    <spatial name="vasti_l" class="vasti">
      <site site="vasti_l.1"/><site site="vasti_l.2"/><site site="vasti_l.3"/>
    </spatial>
    <spatial name="hamstrings_l" class="hamstrings">
      <site site="hamstrings_l.1"/><site site="hamstrings_l.2"/>
    </spatial>
    <spatial name="glut_max_l" class="glut_max">
      <site site="glut_max_l.1"/><site site="glut_max_l.2"/><site site="glut_max_l.3"/>
    </spatial>
    <spatial name="iliopsoas_l" class="iliopsoas">
      <site site="iliopsoas_l.1"/><site site="iliopsoas_l.2"/><site site="iliopsoas_l.3"/>
    </spatial>
    <spatial name="rect_fem_l" class="rect_fem">
      <site site="rect_fem_l.1"/><site site="rect_fem_l.2"/><site site="rect_fem_l.3"/>
    </spatial>
    <spatial name="bifemsh_l" class="bifemsh">
      <site site="bifemsh_l.1"/><site site="bifemsh_l.2"/>
    </spatial>
    <spatial name="glut_med_l" class="glut_med">
      <site site="glut_med_l.1"/><site site="glut_med_l.2"/>
    </spatial>
    <spatial name="add_mag_l" class="add_mag">
      <site site="add_mag_l.1"/><site site="add_mag_l.2"/>
    </spatial>
    <fixed name="soleus_r/ankle" class="lever"><joint joint="ankle_angle_r" coef="0.01792"/></fixed>
    <spatial name="soleus_r/ankle_crank" class="lever"><site site="above_ankle_r"/><site site="soleus_r/ankle_crank"/></spatial>
    <fixed name="tib_ant_r/ankle" class="lever"><joint joint="ankle_angle_r" coef="-0.01926"/></fixed>
    <spatial name="tib_ant_r/ankle_crank" class="lever"><site site="above_ankle_r"/><site site="tib_ant_r/ankle_crank"/></spatial>
    <fixed name="gastroc_r/ankle" class="lever"><joint joint="ankle_angle_r" coef="0.01792"/></fixed>
    <spatial name="gastroc_r/ankle_crank" class="lever"><site site="above_ankle_r"/><site site="gastroc_r/ankle_crank"/></spatial>
    <fixed name="gastroc_r/knee" class="lever"><joint joint="knee_angle_r" coef="0.02653"/></fixed>
    <spatial name="gastroc_r/knee_crank" class="lever"><site site="above_knee_r"/><site site="gastroc_r/knee_crank"/></spatial>
    <fixed name="vasti_r/knee" class="lever"><joint joint="knee_angle_r" coef="-0.04949"/></fixed>
    <spatial name="vasti_r/knee_crank" class="lever"><site site="above_knee_r"/><site site="vasti_r/knee_crank"/></spatial>
    <fixed name="hamstrings_r/knee" class="lever"><joint joint="knee_angle_r" coef="0.05"/></fixed>
    <fixed name="hamstrings_r/hip" class="lever"><joint joint="hip_flexion_r" coef="0.08"/></fixed>
    <fixed name="glut_max_r/hip" class="lever"><joint joint="hip_flexion_r" coef="0.08"/></fixed>
    <fixed name="iliopsoas_r/hip" class="lever"><joint joint="hip_flexion_r" coef="-0.08"/></fixed>
    <fixed name="rect_fem_r/hip" class="lever"><joint joint="hip_flexion_r" coef="-0.08"/></fixed>
    <fixed name="rect_fem_r/knee" class="lever"><joint joint="knee_angle_r" coef="-0.04949"/></fixed>
    <spatial name="rect_fem_r/knee_crank" class="lever"><site site="above_knee_r"/><site site="rect_fem_r/knee_crank"/></spatial>
    <fixed name="bifemsh_r/knee" class="lever"><joint joint="knee_angle_r" coef="0.04"/></fixed>
    <fixed name="glut_med_r/roll" class="lever"><joint joint="hip_adduction_r" coef="0.06"/></fixed>
    <fixed name="add_mag_r/roll" class="lever"><joint joint="hip_adduction_r" coef="-0.03"/></fixed>
    <fixed name="soleus_l/ankle" class="lever"><joint joint="ankle_angle_l" coef="0.01792"/></fixed>
    <spatial name="soleus_l/ankle_crank" class="lever"><site site="above_ankle_l"/><site site="soleus_l/ankle_crank"/></spatial>
    <fixed name="tib_ant_l/ankle" class="lever"><joint joint="ankle_angle_l" coef="-0.01926"/></fixed>
    <spatial name="tib_ant_l/ankle_crank" class="lever"><site site="above_ankle_l"/><site site="tib_ant_l/ankle_crank"/></spatial>
    <fixed name="gastroc_l/ankle" class="lever"><joint joint="ankle_angle_l" coef="0.01792"/></fixed>
    <spatial name="gastroc_l/ankle_crank" class="lever"><site site="above_ankle_l"/><site site="gastroc_l/ankle_crank"/></spatial>
    <fixed name="gastroc_l/knee" class="lever"><joint joint="knee_angle_l" coef="0.02653"/></fixed>
    <spatial name="gastroc_l/knee_crank" class="lever"><site site="above_knee_l"/><site site="gastroc_l/knee_crank"/></spatial>
    <fixed name="vasti_l/knee" class="lever"><joint joint="knee_angle_l" coef="-0.04949"/></fixed>
    <spatial name="vasti_l/knee_crank" class="lever"><site site="above_knee_l"/><site site="vasti_l/knee_crank"/></spatial>
    <fixed name="hamstrings_l/knee" class="lever"><joint joint="knee_angle_l" coef="0.05"/></fixed>
    <fixed name="hamstrings_l/hip" class="lever"><joint joint="hip_flexion_l" coef="0.08"/></fixed>
    <fixed name="glut_max_l/hip" class="lever"><joint joint="hip_flexion_l" coef="0.08"/></fixed>
    <fixed name="iliopsoas_l/hip" class="lever"><joint joint="hip_flexion_l" coef="-0.08"/></fixed>
    <fixed name="rect_fem_l/hip" class="lever"><joint joint="hip_flexion_l" coef="-0.08"/></fixed>
    <fixed name="rect_fem_l/knee" class="lever"><joint joint="knee_angle_l" coef="-0.04949"/></fixed>
    <spatial name="rect_fem_l/knee_crank" class="lever"><site site="above_knee_l"/><site site="rect_fem_l/knee_crank"/></spatial>
    <fixed name="bifemsh_l/knee" class="lever"><joint joint="knee_angle_l" coef="0.04"/></fixed>
    <fixed name="glut_med_l/roll" class="lever"><joint joint="hip_adduction_l" coef="0.06"/></fixed>
    <fixed name="add_mag_l/roll" class="lever"><joint joint="hip_adduction_l" coef="-0.03"/></fixed>
  </tendon>

  <actuator>
    <!-- user: rho, which scales the length change but not the torque, and the reference angle (deg). -->
    <motor name="soleus_r/ankle" tendon="soleus_r/ankle" user="0.5 0"/>
    <motor name="soleus_r/ankle_crank" tendon="soleus_r/ankle_crank" user="0.5 0"/>
    <motor name="tib_ant_r/ankle" tendon="tib_ant_r/ankle" user="0.7 -20"/>
    <motor name="tib_ant_r/ankle_crank" tendon="tib_ant_r/ankle_crank" user="0.7 -20"/>
    <motor name="gastroc_r/ankle" tendon="gastroc_r/ankle" user="0.7 10"/>
    <motor name="gastroc_r/ankle_crank" tendon="gastroc_r/ankle_crank" user="0.7 10"/>
    <motor name="gastroc_r/knee" tendon="gastroc_r/knee" user="0.7 -15"/>
    <motor name="gastroc_r/knee_crank" tendon="gastroc_r/knee_crank" user="0.7 -15"/>
    <motor name="vasti_r/knee" tendon="vasti_r/knee" user="0.6 -60"/>
    <motor name="vasti_r/knee_crank" tendon="vasti_r/knee_crank" user="0.6 -60"/>
    <motor name="hamstrings_r/knee" tendon="hamstrings_r/knee" user="0.5 0"/>
    <motor name="hamstrings_r/hip" tendon="hamstrings_r/hip" user="0.5 30"/>
    <motor name="glut_max_r/hip" tendon="glut_max_r/hip" user="0.5 60"/>
    <motor name="iliopsoas_r/hip" tendon="iliopsoas_r/hip" user="0.5 20"/>
    <motor name="rect_fem_r/hip" tendon="rect_fem_r/hip" user="0.3 10"/>
    <motor name="rect_fem_r/knee" tendon="rect_fem_r/knee" user="0.5 -55"/>
    <motor name="rect_fem_r/knee_crank" tendon="rect_fem_r/knee_crank" user="0.5 -55"/>
    <motor name="bifemsh_r/knee" tendon="bifemsh_r/knee" user="0.7 -20"/>
    <motor name="glut_med_r/roll" tendon="glut_med_r/roll" user="0.7 -10"/>
    <motor name="add_mag_r/roll" tendon="add_mag_r/roll" user="1 -15"/>
    <motor name="soleus_l/ankle" tendon="soleus_l/ankle" user="0.5 0"/>
    <motor name="soleus_l/ankle_crank" tendon="soleus_l/ankle_crank" user="0.5 0"/>
    <motor name="tib_ant_l/ankle" tendon="tib_ant_l/ankle" user="0.7 -20"/>
    <motor name="tib_ant_l/ankle_crank" tendon="tib_ant_l/ankle_crank" user="0.7 -20"/>
    <motor name="gastroc_l/ankle" tendon="gastroc_l/ankle" user="0.7 10"/>
    <motor name="gastroc_l/ankle_crank" tendon="gastroc_l/ankle_crank" user="0.7 10"/>
    <motor name="gastroc_l/knee" tendon="gastroc_l/knee" user="0.7 -15"/>
    <motor name="gastroc_l/knee_crank" tendon="gastroc_l/knee_crank" user="0.7 -15"/>
    <motor name="vasti_l/knee" tendon="vasti_l/knee" user="0.6 -60"/>
    <motor name="vasti_l/knee_crank" tendon="vasti_l/knee_crank" user="0.6 -60"/>
    <motor name="hamstrings_l/knee" tendon="hamstrings_l/knee" user="0.5 0"/>
    <motor name="hamstrings_l/hip" tendon="hamstrings_l/hip" user="0.5 30"/>
    <motor name="glut_max_l/hip" tendon="glut_max_l/hip" user="0.5 60"/>
    <motor name="iliopsoas_l/hip" tendon="iliopsoas_l/hip" user="0.5 20"/>
    <motor name="rect_fem_l/hip" tendon="rect_fem_l/hip" user="0.3 10"/>
    <motor name="rect_fem_l/knee" tendon="rect_fem_l/knee" user="0.5 -55"/>
    <motor name="rect_fem_l/knee_crank" tendon="rect_fem_l/knee_crank" user="0.5 -55"/>
    <motor name="bifemsh_l/knee" tendon="bifemsh_l/knee" user="0.7 -20"/>
    <motor name="glut_med_l/roll" tendon="glut_med_l/roll" user="0.7 -10"/>
    <motor name="add_mag_l/roll" tendon="add_mag_l/roll" user="1 -15"/>
  </actuator>

  <sensor>
    <contact name="ground_r" body1="calcn_r" data="force pos" reduce="netforce"/>
    <contact name="ground_l" body1="calcn_l" data="force pos" reduce="netforce"/>
  </sensor>

  <keyframe>
    <key name="home" qpos="0 1 0 0 0 0 0 0 -0.09 0.05 0 0 -0.09 0.05"/>
  </keyframe>
</mujoco>
